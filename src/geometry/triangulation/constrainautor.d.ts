// The types of the package @kninnug/constrainautor. Its own are its source, which does not pass our compiler's settings.
import type Delaunator from "delaunator";

/** Flips the edges of a Delaunay triangulation, in place, until it has the given ones. It throws if they cross. */
export default class Constrainautor {
  constructor(triangulation: Delaunator<ArrayLike<number>>);
  constrainAll(edges: readonly (readonly [number, number])[]): this;
}

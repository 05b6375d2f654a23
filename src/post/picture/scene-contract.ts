// What is drawn of a geometry, as pictures and the viewer both see it.
import type { Vec3 } from "../../geometry/vec3.js";
import type { ProjectionName } from "./projections.js";

/** The triangles that stand for a result in a picture. */
export interface Scene {
  /** Centred, and scaled into the unit ball. The true coordinates are centre + radius * position. */
  positions: Float32Array;
  centre: Vec3;
  radius: number;
  normals: Float32Array;
  triangles: Int32Array;
  /** The normal of a flat scene, which is looked at squarely and not shaded. */
  facing?: Vec3;
  /** An interval has no triangles. Its vertices run from left to right, and it is drawn as a graph. */
  isLine?: boolean;
  /** Where a single slice lies, in words. */
  cut?: string;
  /** Of a map: its projection, and the points of the sphere that its vertices stand for. */
  map?: { projection: ProjectionName; points: Float64Array };
  /** The node that each vertex is, or -1. */
  nodes: Int32Array;
  /** The same scene with at most so many vertices, if it can be made anew. Merging vertices would spoil a map's outline. */
  coarser?(most: number): Scene;
  /** A field's values at the vertices. */
  sample(values: Float64Array): Float64Array;
}

// The cells between the nodes, on which a weak form is integrated.
import { StippleError } from "../../core/errors.js";

/** Segments, triangles or tetrahedra that cover a shape without overlap, with the nodes as their corners. */
export interface Triangulation {
  /** The shape's dimension + 1 nodes for each cell. On a periodic shape a cell may reach across the seam. */
  corners: Int32Array;
  /** The faces of cells that lie in the wall. Each is given as the place, in `corners`, of the corner opposite it. */
  facets: Int32Array;
  /** For each facet, the index of its side among the wall's names. */
  sides: Int32Array;
}

/** @internal */
export function noCells(why: string): StippleError {
  return new StippleError("GEOMETRY_INVALID", `the nodes cannot be joined into cells: ${why}`, {
    remedy: "Use more nodes, so that they resolve the wall's narrow parts; or name the operator rbf-fd.",
  });
}

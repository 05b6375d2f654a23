// What Stipple's exports say of a shape that has no triangles, and the refusal of those that cannot be read back.
import { indices } from "../../core/arrays.js";
import type { StippleError } from "../../core/errors.js";
import { weld } from "../../geometry/clean.js";
import { cloudDimension } from "../../geometry/cloud/dimension.js";
import { axesNeeded } from "../../geometry/line-mesh.js";
import { invalidFile } from "./lines.js";

/** In a folder of arrays: the corners of lines, tetrahedra or wedges. No field has a name with a hyphen. */
export const CELLS_ARRAY = "cell-corners";
/** In a PLY file: the comment that tells the kind of shape, which is "curve", "solid" or "points". */
export const PLY_KIND_COMMENT = "comment Stipple shape:";
/** In the PLY file of a curve: each vertex's successor. meshio cannot open a file with an element of edges. */
export const PLY_NEXT_VERTEX = "next_vertex";

export const EXPORT_AS_VTU = 'Export the result with "stipple export FILE --format vtu", and give that file.';

export function lacksCells(kind: string, remedy = EXPORT_AS_VTU): StippleError {
  return invalidFile(`it holds the nodes of a ${kind} without their cells, and would be taken for a surface`, remedy);
}

/** Refuses exported points that are neither a surface nor an interval, as far as their spread shows. */
export function checkExportedPoints(given: ArrayLike<number>, remedy = EXPORT_AS_VTU): void {
  const nodes = Float64Array.from(given);
  const axes = axesNeeded(nodes);
  const dimension = axes > 1 ? cloudDimension(nodes) : 2;
  // Stipple's curves lie in the plane z = 0, and it exports no point twice.
  if (dimension === 2 || (dimension === 1 && axes === 3)) return;
  if (weld(nodes, indices(nodes.length / 3)).some((twin, node) => twin !== node)) return;
  throw lacksCells(dimension === 3 ? "solid" : "curve", remedy);
}

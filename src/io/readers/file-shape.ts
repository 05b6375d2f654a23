import type { Shape } from "../../geometry/contract.js";

/** A shape as its file has it. It may be of volume cells or of lines, which become a domain or a curve later. */
export interface FileShape extends Shape {
  /** The corners of the volume cells. The triangles are then the cells' outer faces. */
  cellNodes?: number[];
  /** Two nodes for each segment of a mesh that has only lines. */
  segments?: number[];
}

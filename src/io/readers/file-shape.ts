import type { Shape } from "../../geometry/contract.js";

/** A file may hold volume cells. Its triangles are then the cells' outer faces. */
export interface FileShape extends Shape {
  /** The corners of those cells. */
  cellNodes?: number[];
}

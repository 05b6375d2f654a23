// What the viewer's controls ask of a view of the field.
import type { Arrows } from "../../picture/arrows.js";
import type { Legend } from "../../picture/legend.js";
import type { PackedMesh } from "../payload.js";

/** Where a field is shown: on a shape, or for an interval as a graph. */
export interface View {
  /** Takes up the nodes of another frame. */
  place?(mesh: PackedMesh): void;
  show(values: Float64Array, legend: Legend, hasPoints: boolean, arrows?: Arrows): void;
  /** The vertex under a pixel. */
  pick(x: number, y: number): number | undefined;
  resize?(): void;
  reset?(): void;
}

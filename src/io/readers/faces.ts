import type { StippleError } from "../../core/errors.js";
import { counted } from "../../core/format.js";
import type { Reporter } from "../../core/plugin.js";
import { Polygons } from "./polygons.js";

/**
 * Collects the faces of a file, and bears with the faults that the surface does not depend on: faces of one or two
 * vertices, and vertices that are no numbers but on no face.
 */
export class Faces {
  private readonly polygons = new Polygons();
  private readonly spoilt = new Map<number, () => StippleError>();
  private tooSmall = 0;

  add(corners: readonly number[]): void {
    if (corners.length < 3) this.tooSmall++;
    else this.polygons.add(corners);
  }

  /** Notes a vertex with a coordinate that is no number, and the error to raise if it is needed. */
  spoil(vertex: number, fault: () => StippleError): void {
    if (!this.spoilt.has(vertex)) this.spoilt.set(vertex, fault);
  }

  /** Undefined if there are no faces, and the file is a cloud. */
  triangles(nodes: ArrayLike<number>, report: Reporter): number[] | undefined {
    const triangles = this.polygons.triangles(nodes);
    const needed = (triangles ?? [...this.spoilt.keys()]).find((vertex) => this.spoilt.has(vertex));
    if (needed !== undefined) throw this.spoilt.get(needed)?.();
    if (this.tooSmall > 0) report.notice(`passed over ${counted(this.tooSmall, "face")} of fewer than 3 vertices`);
    return triangles;
  }
}

export const CORRECT_VERTEX = "Correct or remove that vertex.";

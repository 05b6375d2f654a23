import type { StoredMesh } from "../../io/result/mesh.js";
import type { ResultReader } from "../../io/result/reader.js";

export interface ExportJob {
  result: ResultReader;
  fields: readonly string[];
  frames: readonly number[];
  /** The file to write, or for a format of several files the one that the others are named after. */
  path: string;
  force?: boolean;
  colormap?: string;
  range?: readonly [number, number];
}

export interface Exporter {
  /** What follows the result's name by default, then the other endings that the format may be given. */
  suffixes: readonly string[];
  /** Which frames are written unless the user says. */
  time: "all" | "last";
  /** Returns the files that it wrote. */
  write(job: ExportJob): string[] | Promise<string[]>;
}

/** VTK's cells: the triangles, or one vertex per node where there are none. */
export function cellsOf(mesh: StoredMesh) {
  const triangles = mesh.triangles();
  const corners = triangles.length > 0 ? 3 : 1;
  const connectivity = corners === 3 ? triangles : new Int32Array(mesh.count).map((_, node) => node);
  const count = connectivity.length / corners;
  const offsets = new Int32Array(count + 1).map((_, cell) => corners * cell);
  return { count, connectivity, offsets, types: new Uint8Array(count).fill(corners === 3 ? 5 : 1) };
}

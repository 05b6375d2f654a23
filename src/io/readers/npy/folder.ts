// The folder that `stipple export --format npy` writes: nodes.npy, normals.npy and triangles.npy with three columns,
// and a file for each field with a row for each time. A shape that moves has one such folder per frame, numbered.
// A curve, an interval or a solid has no triangles, and the corners of its cells are in a file of their own.
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { unreadable } from "../../../config/files.js";
import { at } from "../../../core/errors.js";
import { dataOf, interleaved, normalsOf } from "../columns.js";
import type { FileShape, ReadContext } from "../contract.js";
import { CELLS_ARRAY, checkExportedPoints } from "../exports.js";
import { invalidFile, LARGEST, reporterFor } from "../lines.js";
import { Cells, LINE, PRISM, TETRAHEDRON } from "../meshes/cells.js";
import { shapeOfCells } from "../meshes/shape.js";
import { readBuffer } from "../read-buffer.js";
import { NpyArray } from "./array.js";

const CELLS_FILE = `${CELLS_ARRAY}.npy`;
const NO_FIELDS = ["nodes.npy", "normals.npy", "triangles.npy", "weights.npy", "time.npy", CELLS_FILE];

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  } catch (cause) {
    throw unreadable(folder, cause);
  }
}

/** The folder with the arrays of the last frame, if `path` is an export. */
export function arrayFolderAt(path: string): string | undefined {
  if (!existsSync(path) || !statSync(path).isDirectory()) return undefined;
  const frames = namesIn(path).filter((name) => /^\d{4,}$/.test(name));
  return [path, join(path, frames.at(-1) ?? "")].find((folder) => existsSync(join(folder, "nodes.npy")));
}

const arrayAt = (file: string) => at({ file }, () => new NpyArray(readBuffer(file)));

/** The three columns of a file; none if it is not there, or is empty. */
function triplesAt(file: string): { values: Float64Array }[] {
  if (!existsSync(file)) return [];
  const array = arrayAt(file);
  const { shape } = array.header;
  if (shape.length !== 2 || shape[1] !== 3 || array.hasRecords)
    throw invalidFile(`its shape is (${shape.join(", ")}), not (N, 3)`).at({ file });
  return array.count === 0 ? [] : [0, 1, 2].map((k) => ({ values: array.column(k) }));
}

/** The last row of every array that has a value for each node. An export adds -field1 to a name that is taken. */
function fieldsIn(folder: string, count: number) {
  const names = namesIn(folder).filter((name) => name.endsWith(".npy") && !NO_FIELDS.includes(name));
  return names.flatMap((name, k) => {
    const array = arrayAt(join(folder, name));
    const { shape } = array.header;
    if (shape.length !== 2 || shape[0] === 0 || shape[1] !== count || array.hasRecords) return [];
    return { number: k + 1, heading: name.replace(/(-field\d+)?\.npy$/, ""), values: array.row(shape[0] - 1) };
  });
}

/** The lines, tetrahedra or wedges among `count` nodes. Undefined if the folder has only points. */
function cellsIn(folder: string, count: number): Cells | undefined {
  const file = join(folder, CELLS_FILE);
  if (!existsSync(file)) return undefined;
  const array = arrayAt(file);
  const { shape } = array.header;
  if (array.count === 0 || shape[1] === 1) return undefined;
  const kind = [LINE, TETRAHEDRON, PRISM].find(({ corners }) => corners === shape[1]);
  if (!kind || shape.length !== 2 || array.hasRecords)
    throw invalidFile(`its shape is (${shape.join(", ")}), not (N, 2), (N, 4) or (N, 6)`).at({ file });
  const cells = new Cells();
  for (let cell = 0; cell < shape[0]; cell++) {
    const corners = array.row(cell);
    checkCorners(corners, count, CELLS_FILE);
    cells.add(kind, Array.from(corners));
  }
  return cells;
}

function checkCorners(corners: Float64Array, count: number, name: string): void {
  if (corners.every((node) => Number.isInteger(node) && node >= 0 && node < count)) return;
  throw invalidFile(`${name} names a node that is not among the ${count} of nodes.npy`);
}

export function readArrayFolder(folder: string, context: ReadContext): FileShape {
  const report = reporterFor(context);
  const [axes, normals, corners] = NO_FIELDS.slice(0, 3).map((name) => triplesAt(join(folder, name)));
  if (axes.length === 0) return { nodes: [] };
  const nodes = interleaved(axes);
  const count = nodes.length / 3;
  const triangles = corners.length > 0 ? interleaved(corners) : undefined;
  if (!nodes.every((value) => Math.abs(value) < LARGEST))
    throw invalidFile("nodes.npy holds a value that is no usable number");
  if (triangles) checkCorners(triangles, count, "triangles.npy");
  const cells = triangles ? undefined : cellsIn(folder, count);
  if (!triangles && !cells) checkExportedPoints(nodes);
  const data = dataOf({ columns: fieldsIn(folder, count) }, report);
  const names = Object.keys(data);
  if (names.length > 0) report.notice(`expressions can use ${names.join(", ")}, as they were at the last time`);
  if (cells) return { ...shapeOfCells({ nodes, cells, arrays: [], leftOut: [] }, report), data };
  return { nodes, triangles, normals: normals[0]?.values.length === count ? normalsOf(normals) : undefined, data };
}

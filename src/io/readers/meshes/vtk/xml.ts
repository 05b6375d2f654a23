// VTK's XML formats for unstructured grids (.vtu) and polygons (.vtp), and the files that list several of them.
import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { at } from "../../../../core/errors.js";
import type { Format, ReadContext } from "../../contract.js";
import { invalidFile, parseNumber, quoted, reporterFor } from "../../lines.js";
import { readBuffer } from "../../read-buffer.js";
import type { PointArray } from "../cells.js";
import { headOf } from "../head.js";
import { shapeOfCells } from "../shape.js";
import { childOf, childrenOf, countIn, type XmlElement } from "../xml.js";
import { type CellRun, cellCountOf, isCellArrayUsed, meshOfPieces, type Piece, POLY_TYPES } from "./pieces.js";
import { typeOf, VtkXmlFile } from "./xml-arrays.js";

/** In the order of POLY_TYPES. */
const POLY_LISTS = ["Verts", "Lines", "Polys", "Strips"];
const SERIAL = ["UnstructuredGrid", "PolyData"];
/** These list the files of a mesh's pieces. A Collection lists files of either sort by their time. */
const PARALLEL = ["PUnstructuredGrid", "PPolyData"];

const titleOf = (array: XmlElement) => array.attributes.Name ?? "data";

/** The file gives the offset at which each cell ends. Without a `type` for all, it gives one for each. */
function runOf(file: VtkXmlFile, list: XmlElement | undefined, count: number, type?: number): CellRun {
  if (count === 0) return { offsets: [0], connectivity: [], types: [] };
  const named = (name: string, length: number) => {
    const array = childrenOf(list, "DataArray").find((child) => titleOf(child) === name);
    if (!array) throw invalidFile(`a piece has ${count} cells, but no array "${name}"`);
    return file.numbers(array, length);
  };
  const ends = named("offsets", count);
  const size = ends[count - 1];
  if (!(Number.isInteger(size) && size >= 0)) throw invalidFile(`the last cell's offset is ${size}`);
  const offsets = new Float64Array(count + 1);
  offsets.set(ends, 1);
  return { offsets, connectivity: named("connectivity", size), types: type ?? named("types", count) };
}

function pieceOf(file: VtkXmlFile, dataset: XmlElement, piece: XmlElement): Piece {
  const count = countIn(piece, "NumberOfPoints");
  const points = childOf(childOf(piece, "Points"), "DataArray");
  if (count > 0 && !points) throw invalidFile(`a piece should have ${count} points, and has none`);
  const nodes = points ? file.numbers(points, 3 * count) : [];
  const runs =
    dataset.name === "PolyData"
      ? POLY_LISTS.map((name, k) =>
          runOf(file, childOf(piece, name), countIn(piece, `NumberOf${name}`, 0), POLY_TYPES[k]),
        )
      : [runOf(file, childOf(piece, "Cells"), countIn(piece, "NumberOfCells"))];
  const leftOut = childrenOf(childOf(dataset, "FieldData")).map((array) => `the field data ${quoted(titleOf(array))}`);
  const arraysOf = (owner: "Point" | "Cell", tuples: number): PointArray[] =>
    childrenOf(childOf(piece, `${owner}Data`)).flatMap((array) => {
      const [title, width] = [titleOf(array), countIn(array, "NumberOfComponents", 1)];
      if (typeOf(array) && width > 0 && (owner === "Point" || isCellArrayUsed(title)))
        return { title, width, values: file.numbers(array, tuples * width) };
      leftOut.push(`the ${owner.toLowerCase()} data ${quoted(title)}`);
      return [];
    });
  return {
    nodes,
    runs,
    pointArrays: arraysOf("Point", count),
    cellArrays: arraysOf("Cell", cellCountOf(runs)),
    leftOut,
  };
}

/** The files of a Collection's last time. */
function lastFiles(collection: XmlElement, context: ReadContext): string[] {
  const entries = childrenOf(collection, "DataSet");
  const times = entries.map(({ attributes }) => parseNumber(attributes.timestep?.trim() || "0"));
  if (times.some(Number.isNaN)) throw invalidFile("a timestep is not a number");
  const last = times.reduce((a, b) => Math.max(a, b), -Infinity);
  if (times.some((time) => time !== last)) reporterFor(context).notice(`of its times, the last is read: ${last}`);
  return entries.filter((_, k) => times[k] === last).map(({ attributes }) => attributes.file ?? "");
}

/** `types` are those that the file may have; they keep files from listing each other in a circle. */
function piecesIn(bytes: Buffer, context: ReadContext, types: readonly string[]): Piece[] {
  const file = new VtkXmlFile(bytes);
  const { type = "" } = file.root.attributes;
  if (!types.includes(type)) {
    const remedy = "In ParaView, apply the filter Merge Blocks or Append Datasets, and save the result as .vtu.";
    throw invalidFile(`VTK files of the type ${quoted(type)} are not read here`, remedy);
  }
  const dataset = childOf(file.root, type);
  if (!dataset) throw invalidFile(`it has no element "${type}"`);
  const pieces = childrenOf(dataset, "Piece");
  if (SERIAL.includes(type)) return pieces.map((piece) => pieceOf(file, dataset, piece));
  const isParallel = PARALLEL.includes(type);
  const names = isParallel ? pieces.map(({ attributes }) => attributes.Source ?? "") : lastFiles(dataset, context);
  const paths = new Set(names.map((name) => resolve(dirname(context.path), name)));
  const inner = isParallel ? SERIAL : [...SERIAL, ...PARALLEL];
  return [...paths].flatMap((path) => {
    const listed = listedBytes(path);
    return at({ file: path }, () => piecesIn(listed, { ...context, path }, inner));
  });
}

function listedBytes(path: string): Buffer {
  let isFile = false;
  try {
    isFile = statSync(path).isFile();
  } catch {
    // Whatever keeps it from being found, the remedy is the same.
  }
  if (isFile) return readBuffer(path);
  throw invalidFile(`it lists ${path}, which is missing or not a file`, "Keep the files that it lists beside it.");
}

export const vtkXml: Format = {
  name: "VTK XML",
  suffixes: [".vtu", ".vtp", ".pvtu", ".pvtp", ".pvd"],
  recognises: (bytes) => /^\s*<(.*<)?VTKFile\s/s.test(headOf(bytes)),
  read(bytes, context) {
    const pieces = piecesIn(bytes, context, [...SERIAL, ...PARALLEL, "Collection"]);
    return shapeOfCells(meshOfPieces(pieces), reporterFor(context));
  },
};

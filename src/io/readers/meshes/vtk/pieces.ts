// What VTK's legacy, XML and HDF formats all describe: pieces of points, cells and arrays.
import { invalidFile, quoted } from "../../lines.js";
import { type CellMesh, Cells, type PointArray } from "../cells.js";
import { addCell, VTK } from "./cell-types.js";

/** Cell k has the points connectivity[offsets[k]] up to connectivity[offsets[k + 1] - 1]. */
export interface CellRun {
  offsets: ArrayLike<number>;
  connectivity: ArrayLike<number>;
  /** One for each cell, or one for all. */
  types: ArrayLike<number> | number;
}

export interface Piece {
  nodes: ArrayLike<number>;
  runs: CellRun[];
  pointArrays: PointArray[];
  /** Only those that `isCellArrayUsed` asks for. Their values follow the cells of one run after another. */
  cellArrays: PointArray[];
  leftOut: string[];
}

/** The types of the four lists of a PolyData, in the order that its cell data has. */
export const POLY_TYPES = [VTK.polyVertex, VTK.polyLine, VTK.polygon, VTK.strip];

/** Where Gmsh and meshio put the number of each cell's group. */
const LABEL_TITLES = ["CellEntityIds", "gmsh:physical", "medit:ref"];
/** Flags of points and cells, from vtkDataSetAttributes.h. What is hidden is no part of the mesh. */
const FLAGS_TITLE = "vtkGhostType";
const HIDDEN_POINT = 2;
const HIDDEN_CELL = 32;

export const isCellArrayUsed = (title: string) => title === FLAGS_TITLE || LABEL_TITLES.includes(title);

export const cellCountOf = (runs: readonly CellRun[]) => runs.reduce((sum, { offsets }) => sum + offsets.length - 1, 0);

function valuesOf(arrays: readonly PointArray[], titles: readonly string[]): ArrayLike<number> | undefined {
  return arrays.find(({ title, width }) => width === 1 && titles.includes(title))?.values;
}

function pointsOfCell({ offsets, connectivity }: CellRun, cell: number, pointCount: number): number[] {
  const [from, to] = [offsets[cell], offsets[cell + 1]];
  if (!(Number.isInteger(to) && from >= 0 && from <= to && to <= connectivity.length))
    throw invalidFile(`cell ${cell} runs from ${from} to ${to} in a list of ${connectivity.length} points`);
  const points: number[] = [];
  for (let k = from; k < to; k++) {
    const point = connectivity[k];
    if (!(Number.isInteger(point) && point >= 0 && point < pointCount))
      throw invalidFile(`the point index ${point} of cell ${cell} is out of range; there are ${pointCount}`);
    points.push(point);
  }
  return points;
}

/** `firstNode` is the place of the piece's first point in the whole. */
function addCells(cells: Cells, piece: Piece, firstNode: number): void {
  const labels = valuesOf(piece.cellArrays, LABEL_TITLES);
  const [cellFlags, pointFlags] = [piece.cellArrays, piece.pointArrays].map((arrays) =>
    valuesOf(arrays, [FLAGS_TITLE]),
  );
  let place = 0;
  for (const run of piece.runs) {
    for (let cell = 0; cell < run.offsets.length - 1; cell++, place++) {
      const points = pointsOfCell(run, cell, piece.nodes.length / 3);
      if (cellFlags && cellFlags[place] & HIDDEN_CELL) continue;
      if (pointFlags && points.some((point) => pointFlags[point] & HIDDEN_POINT)) continue;
      const type = typeof run.types === "number" ? run.types : run.types[cell];
      const nodes = points.map((point) => firstNode + point);
      addCell(cells, type, nodes, labels && labels[place] > 0 ? [labels[place]] : undefined);
    }
  }
}

function joined(parts: readonly ArrayLike<number>[]): ArrayLike<number> {
  if (parts.length === 1) return parts[0];
  const whole = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
  let start = 0;
  for (const part of parts) {
    whole.set(part, start);
    start += part.length;
  }
  return whole;
}

/** The arrays that every piece has. */
function sharedArrays(pieces: readonly Piece[], leftOut: string[]): PointArray[] {
  if (pieces.length === 1) return pieces[0].pointArrays;
  const keyOf = ({ title, width }: PointArray) => `${width} ${title}`;
  const byPiece = pieces.map(({ pointArrays }) => new Map(pointArrays.map((array) => [keyOf(array), array])));
  return [...new Map(byPiece.flatMap((ofPiece) => [...ofPiece]))].flatMap(([key, array]) => {
    if (byPiece.every((ofPiece) => ofPiece.has(key)))
      return { ...array, values: joined(byPiece.map((ofPiece) => ofPiece.get(key)?.values ?? [])) };
    leftOut.push(`the point data ${quoted(array.title)}, which only some pieces have`);
    return [];
  });
}

export function meshOfPieces(all: readonly Piece[]): CellMesh {
  const cells = new Cells();
  let firstNode = 0;
  for (const piece of all) {
    addCells(cells, piece, firstNode);
    firstNode += piece.nodes.length / 3;
  }
  const pieces = all.filter(({ nodes }) => nodes.length > 0);
  const leftOut = pieces.flatMap((piece) => piece.leftOut);
  return { nodes: joined(pieces.map(({ nodes }) => nodes)), cells, arrays: sharedArrays(pieces, leftOut), leftOut };
}

// VTK's cell types, by their numbers in vtkCellType.h.
import { StippleError } from "../../../../core/errors.js";
import { invalidFile } from "../../lines.js";
import {
  type CellKind,
  type Cells,
  HEXAGONAL_PRISM,
  HEXAHEDRON,
  LINE,
  PENTAGONAL_PRISM,
  POINT,
  POLYGON,
  PRISM,
  PYRAMID,
  QUADRANGLE,
  TETRAHEDRON,
  TRIANGLE,
} from "../cells.js";

export const VTK = {
  empty: 0,
  polyVertex: 2,
  polyLine: 4,
  strip: 6,
  polygon: 7,
  pixel: 8,
  voxel: 11,
  quadraticPolygon: 36,
} as const;

/** For each kind of cell, the number of nodes of each type. Lagrange and Bézier cells, from 68 on, have any order: 0. */
const FAMILIES: [CellKind, Record<number, number>][] = [
  [POINT, { 1: 1 }],
  [LINE, { 3: 2, 21: 3, 35: 4, 68: 0, 75: 0 }],
  [TRIANGLE, { 5: 3, 22: 6, 34: 7, 69: 0, 76: 0 }],
  [QUADRANGLE, { 8: 4, 9: 4, 23: 8, 28: 9, 30: 6, 70: 0, 77: 0 }],
  [TETRAHEDRON, { 10: 4, 24: 10, 71: 0, 78: 0 }],
  [HEXAHEDRON, { 11: 8, 12: 8, 25: 20, 29: 27, 33: 24, 72: 0, 79: 0 }],
  [PRISM, { 13: 6, 26: 15, 31: 12, 32: 18, 73: 0, 80: 0 }],
  [PYRAMID, { 14: 5, 27: 13, 37: 19, 74: 0, 81: 0 }],
  [PENTAGONAL_PRISM, { 15: 10 }],
  [HEXAGONAL_PRISM, { 16: 12 }],
];
const FIXED_TYPES = new Map(
  FAMILIES.flatMap(([kind, types]) => Object.entries(types).map(([type, size]) => [Number(type), { kind, size }])),
);

/** Pixels and voxels list their corners row by row, and not round each face. */
const ROUND_ORDER = [0, 1, 3, 2, 4, 5, 7, 6];

function addFixed(cells: Cells, type: number, nodes: number[], labels?: number[]): void {
  const known = FIXED_TYPES.get(type);
  if (!known) {
    const remedy = "Apply ParaView's filter Tetrahedralize, and save the result.";
    const what = type === 42 ? "polyhedra" : `cells of VTK's type ${type}`;
    throw new StippleError("FILE_INVALID", `${what} are not read`, { remedy });
  }
  const { kind, size } = known;
  if (size > 0 ? nodes.length !== size : nodes.length < (kind.corners as number))
    throw invalidFile(`a cell of type ${type} cannot have ${nodes.length} points`);
  const isByRows = type === VTK.pixel || type === VTK.voxel;
  cells.add(kind, isByRows ? nodes.map((_, k) => nodes[ROUND_ORDER[k]]) : nodes, labels);
}

/** A strip is added as its triangles, and a polyline as its segments. */
export function addCell(cells: Cells, type: number, nodes: number[], labels?: number[]): void {
  if (type === VTK.empty) return;
  if (type === VTK.polyVertex) {
    for (const node of nodes) cells.add(POINT, [node], labels);
  } else if (type === VTK.polyLine) {
    for (let k = 1; k < nodes.length; k++) cells.add(LINE, [nodes[k - 1], nodes[k]], labels);
  } else if (type === VTK.strip) {
    // Every second triangle of a strip runs the other way round.
    for (let k = 2; k < nodes.length; k++)
      cells.add(TRIANGLE, [nodes[k - 2 + (k % 2)], nodes[k - 1 - (k % 2)], nodes[k]], labels);
  } else if (type === VTK.polygon || type === VTK.quadraticPolygon) {
    const corners = type === VTK.polygon ? nodes : nodes.slice(0, nodes.length / 2);
    if (corners.length > 0) cells.add(POLYGON, corners, labels);
  } else {
    addFixed(cells, type, nodes, labels);
  }
}

import { type CellKind, HEXAHEDRON, LINE, POINT, PRISM, PYRAMID, QUADRANGLE, TETRAHEDRON, TRIANGLE } from "../cells.js";

/** For each kind of cell, the number of nodes of each of Gmsh's types. */
const FAMILIES: [CellKind, Record<number, number>][] = [
  [POINT, { 15: 1 }],
  [LINE, { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6 }],
  [TRIANGLE, { 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21 }],
  [QUADRANGLE, { 3: 4, 10: 9, 16: 8, 36: 16, 37: 25, 38: 36, 39: 12, 40: 16, 41: 20 }],
  [TETRAHEDRON, { 4: 4, 11: 10, 29: 20, 30: 35, 31: 56, 32: 22, 33: 28, 137: 16 }],
  [HEXAHEDRON, { 5: 8, 12: 27, 17: 20, 92: 64, 93: 125, 94: 216, 99: 32, 100: 44, 101: 56 }],
  [PRISM, { 6: 6, 13: 18, 18: 15 }],
  [PYRAMID, { 7: 5, 14: 14, 19: 13 }],
];

export const ELEMENT_TYPES = new Map(
  FAMILIES.flatMap(([kind, types]) => Object.entries(types).map(([type, size]) => [Number(type), { kind, size }])),
);

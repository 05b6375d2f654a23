// A steady field floats if its equations fix it only up to a constant, as lap(u) = f does on a closed or insulated shape. Its
// matrix is then singular. It is anchored to make that regular, and the field keeps the mean that it was given.
import { total } from "../core/arrays.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import type { Discretization } from "../stabilizers/contract.js";
import type { FieldGroup } from "./layout.js";

/** A floating field gets this share of its rows' size on their diagonal: above rounding, and below any operator's error. */
export const ANCHOR = 1e-11;
/** Weights that add up to zero do so to this share of their size, even on a poor stencil. */
export const ROW_SUM_ROUNDING = 1e-10;

/** Whether adding a constant to a field changes no row of a matrix on its group. */
export function ignoresConstant(
  { rows, rowStart, columns, values }: SparseMatrix,
  group: FieldGroup,
  field: number,
): boolean {
  const from = group.offsetOf(field);
  const to = from + group.layout.spaces[field].count;
  for (let row = 0; row < rows; row++) {
    let sum = 0;
    let size = 0;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const value = from <= columns[k] && columns[k] < to ? values[k] : 0;
      sum += value;
      size += Math.abs(value);
    }
    if (Math.abs(sum) > ROW_SUM_ROUNDING * size) return false;
  }
  return true;
}

/** What a user is told of a field that floats. */
export const noticeOfFloating = (name: string) =>
  `${name} is fixed only up to a constant, so it keeps the mean of its initial values. ` +
  "What its sources and fluxes leave over in sum is taken out evenly.";

/** Of a field whose unknowns start with its values at the nodes. */
export function meanOf(atNodes: Float64Array, { weights, workspace }: Discretization): number {
  return workspace.dot(weights, atNodes) / total(weights);
}

export function addConstant(unknowns: Float64Array, shift: number): void {
  for (let k = 0; k < unknowns.length; k++) unknowns[k] += shift;
}

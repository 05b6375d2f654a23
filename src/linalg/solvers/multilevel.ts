// The meshfree multilevel cycle (Lawrence, Nielsen and Fornberg 2024), as a preconditioner. Its coarse systems are Galerkin
// products (Wright, Jones and Shankar 2023) and not new stencils, so it serves any operator, coefficient and condition.
import { indicesWhere, pickRows, placesIn } from "../../core/arrays.js";
import { randomAt } from "../../core/random.js";
import { addRow, assemble, product, transpose } from "../assemble.js";
import type { SparseMatrix } from "../sparse.js";
import type { Workspace } from "../workspace.js";
import { type DofLocations, dissect } from "./dissection.js";
import { IncompleteLu } from "./ilu.js";
import type { LinearMap } from "./krylov.js";
import { SparseLu } from "./sparse-lu.js";
import { Prolongation, subsample } from "./subsample.js";

/**
 * A level of up to this many rows is solved directly. Its factors are cheap, and each further level is less accurate.
 */
const COARSEST = 1500;
/** Coarsening has stalled if it keeps this share of the rows. That level is then solved directly too. */
const STALLED = 0.7;

/** I + scale * matrix, with one unknown at each point. An unknown whose location is another point is a ghost. */
export interface System {
  matrix: SparseMatrix;
  scale: number;
  locations: DofLocations;
}

/** The maps of the finest level. They may be those of a system that is only near to the given one. */
export interface Sweeps {
  apply: LinearMap;
  smooth: LinearMap;
}

function diagonalOf({ matrix: { rows, rowStart, columns, values }, scale }: System): Float64Array {
  return new Float64Array(rows).map((_, row) => 1 + scale * values[columns.indexOf(row, rowStart[row])]);
}

/** Whether a row gives its unknown outright, as a Dirichlet condition does. */
function isGiven({ rowStart, columns, values }: SparseMatrix, row: number): boolean {
  for (let k = rowStart[row]; k < rowStart[row + 1]; k++) if (columns[k] !== row && values[k] !== 0) return false;
  return true;
}

/**
 * What each row is multiplied by before rows are summed. An equation gets the diagonal 1. A ghost's row, a condition on
 * the slope, is scaled to cancel that ghost from the sum of the equations, as a flux would.
 */
function rowWeights(system: System, diagonal: Float64Array): Float64Array {
  const { matrix, scale, locations } = system;
  const { rows, rowStart, columns, values } = matrix;
  const weights = diagonal.map((value) => 1 / value);
  const columnSums = new Float64Array(rows);
  const ghosts = indicesWhere(rows, (row) => locations.locationOf(row) !== row);
  for (const ghost of ghosts) weights[ghost] = 0;
  const count = (row: number, weight: number) => {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) columnSums[columns[k]] += weight * scale * values[k];
    columnSums[row] += weight;
  };
  for (let row = 0; ghosts.length > 0 && row < rows; row++) count(row, weights[row]);
  // A ghost is in its neighbours' conditions too, so this takes a few Gauss-Seidel sweeps.
  for (let round = 0; round < 8; round++) {
    for (const ghost of ghosts) {
      const change = -columnSums[ghost] / diagonal[ghost];
      weights[ghost] += change;
      count(ghost, change);
    }
  }
  return weights;
}

/** The prolongation `up` from the next coarser level, the restriction `down` to it, and its points. */
function transfers(space: Workspace, system: System, depth: number) {
  const { matrix, scale, locations } = system;
  const { rows, rowStart, columns, values } = matrix;
  const diagonal = diagonalOf(system);
  const isFree = new Uint8Array(rows).map((_, row) => Number(!isGiven(matrix, row)));
  const level = { points: locations.points, links: matrix };
  const kept = subsample(
    level,
    indicesWhere(rows, (row) => isFree[row] > 0 && locations.locationOf(row) === row),
    depth,
  );
  const places = placesIn(kept, rows);
  const prolongation = new Prolongation(level, places);
  // What a Jacobi step leaves of the constant 1. Beside a given value, a correction falls off by as much.
  const shareAt = (row: number) => {
    let sum = 1;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) sum += isFree[columns[k]] * scale * values[k];
    return Math.min(1, Math.max(0, 1 - sum / diagonal[row]));
  };
  const up = assemble(
    space,
    rows,
    kept.length,
    (sum, row) => {
      if (!isFree[row]) return;
      if (places[row] >= 0) sum.add(places[row], 1);
      else prolongation.addRow(sum, row, shareAt(locations.locationOf(row)));
    },
    false,
  );
  const down = transpose(space, up);
  // Below the finest level the rows are balanced already.
  const weights = depth === 0 ? rowWeights(system, diagonal) : undefined;
  for (let k = 0; weights && k < down.values.length; k++) down.values[k] *= weights[down.columns[k]];
  return { up, down, points: pickRows(locations.points, kept, 3) };
}

/** The coarse matrix C, for which I + C = down (I + scale * matrix) up. */
function galerkin(space: Workspace, { matrix, scale }: System, up: SparseMatrix, down: SparseMatrix): SparseMatrix {
  return space.borrow((scratch) => {
    const raised = product(scratch, matrix, up);
    return assemble(space, down.rows, down.rows, (sum, row) => {
      sum.add(row, -1);
      for (let k = down.rowStart[row]; k < down.rowStart[row + 1]; k++) {
        addRow(sum, up, down.columns[k], down.values[k]);
        addRow(sum, raised, down.columns[k], scale * down.values[k]);
      }
    });
  });
}

/** An approximate inverse of a coarse system: an exact one, if it is small or coarsening has stalled. */
function coarseSolver(space: Workspace, system: System, depth: number, finerRows: number): LinearMap {
  const { matrix, locations } = system;
  if (matrix.rows <= COARSEST || matrix.rows >= STALLED * finerRows) {
    const lu = new SparseLu(space, matrix, dissect(matrix, locations));
    lu.factor(matrix.values, 1);
    return lu.solve;
  }
  const ilu = new IncompleteLu(space, matrix);
  // The diagonal is boosted until no pivot collapses.
  [1, 1.1, 2].some((boost) => ilu.factor(1, boost));
  return cycleOf(space, system, { apply: (out, x) => matrix.multiply(out, x, 1, x, 1), smooth: ilu.solve }, depth);
}

/** One V-cycle from zero, with one sweep before the coarse correction and one after. */
function cycleOf(space: Workspace, system: System, { apply, smooth }: Sweeps, depth: number): LinearMap {
  const { up, down, points } = transfers(space, system, depth);
  const coarse = { matrix: galerkin(space, system, up, down), scale: 1, locations: { points, locationOf: Number } };
  const solveCoarse = coarseSolver(space, coarse, depth + 1, up.rows);
  const residual = space.vector(up.rows);
  const [load, correction] = space.vectors(2, down.rows);
  const findResidual = (x: Float64Array, b: Float64Array) => {
    apply(residual, x);
    space.combine(residual, [1, -1], [b, residual]);
  };
  return (x, b) => {
    smooth(x, b);
    findResidual(x, b);
    down.multiply(load, residual);
    solveCoarse(correction, load);
    up.multiply(x, correction, 1, x, 1);
    findResidual(x, b);
    smooth(residual, residual);
    space.combine(x, [1, 1], [x, residual]);
  };
}

/** Whether a few cycles take most of a smooth and rough error away. They may not with strong drift, or at fourth order. */
function contracts(space: Workspace, size: number, cycle: LinearMap, apply: LinearMap): boolean {
  return space.borrow((scratch) => {
    const [error, applied, found] = scratch.vectors(3, size);
    for (let k = 0; k < size; k++) error[k] = randomAt(1, k);
    const sizes = Array.from({ length: 3 }, () => {
      apply(applied, error);
      cycle(found, applied);
      return scratch.combine(error, [1, -1], [error, found]);
    });
    return sizes[2] < 0.9 * sizes[1] || sizes[2] < 1e-9;
  });
}

/** The cycle for a system, or undefined if it does not suit it. */
export function multilevel(space: Workspace, system: System, sweeps: Sweeps): LinearMap | undefined {
  const cycle = cycleOf(space, system, sweeps, 0);
  return contracts(space, system.matrix.rows, cycle, sweeps.apply) ? cycle : undefined;
}

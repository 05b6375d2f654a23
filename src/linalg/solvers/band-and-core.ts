// For a system with constraints along a wall (Lawrence 2024): factors in a band along it, and a multilevel cycle within.
import { pickRows, placesIn } from "../../core/arrays.js";
import { assemble } from "../assemble.js";
import type { SparseMatrix } from "../sparse.js";
import type { Workspace } from "../workspace.js";
import type { DofLocations } from "./dissection.js";
import { IncompleteLu } from "./ilu.js";
import { gmres, type LinearMap } from "./krylov.js";
import { factorsOf } from "./least-squares.js";
import { multilevel } from "./multilevel.js";

/** Two sets of unknowns that overlap, and together hold them all. */
export interface Regions {
  band: Int32Array;
  core: Int32Array;
}

/** The rows and columns of some unknowns, less `diagonal` times the identity. */
function blockOf(
  space: Workspace,
  { width, rowStart, columns, values }: SparseMatrix,
  members: Int32Array,
  diagonal: number,
) {
  const places = placesIn(members, width);
  return assemble(space, members.length, members.length, (sum, place) => {
    sum.add(place, -diagonal);
    for (let k = rowStart[members[place]]; k < rowStart[members[place] + 1]; k++)
      if (places[columns[k]] >= 0) sum.add(places[columns[k]], values[k]);
  });
}

function bandSolver(
  space: Workspace,
  matrix: SparseMatrix,
  band: Int32Array,
  { points, locationOf }: DofLocations,
): LinearMap {
  const block = blockOf(space, matrix, band, 0);
  const factors = factorsOf(space, block, { points, locationOf: (place) => locationOf(band[place]) });
  factors.factor(block.values);
  return factors.solve;
}

function coreSolver(space: Workspace, matrix: SparseMatrix, core: Int32Array, { points }: DofLocations): LinearMap {
  const block = blockOf(space, matrix, core, 1);
  const ilu = new IncompleteLu(space, block);
  ilu.factor(1);
  const system = { matrix: block, scale: 1, locations: { points: pickRows(points, core, 3), locationOf: Number } };
  return (
    multilevel(space, system, { apply: (out, x) => block.multiply(out, x, 1, x, 1), smooth: ilu.solve }) ?? ilu.solve
  );
}

/**
 * Solves matrix x = b from zero, and returns whether that worked. One correction in the band and then one in the core,
 * each from the residual of the whole system, precondition GMRES.
 */
export function bandAndCoreSolver(
  space: Workspace,
  matrix: SparseMatrix,
  { band, core }: Regions,
  locations: DofLocations,
) {
  const parts = [
    { members: band, solverOf: bandSolver },
    { members: core, solverOf: coreSolver },
  ]
    .filter(({ members }) => members.length > 0)
    .map(({ members, solverOf }) => ({
      members,
      solve: solverOf(space, matrix, members, locations),
      vectors: space.vectors(2, members.length),
    }));
  const [residual, left] = space.vectors(2, matrix.rows);
  const iteration = gmres(space, matrix.rows);
  const precondition: LinearMap = (out, b) => {
    out.fill(0);
    for (const [k, { members, solve, vectors }] of parts.entries()) {
      if (k > 0) matrix.multiply(residual, out, -1, b, 1);
      for (let place = 0; place < members.length; place++) vectors[0][place] = (k > 0 ? residual : b)[members[place]];
      solve(vectors[1], vectors[0]);
      for (let place = 0; place < members.length; place++) out[members[place]] += vectors[1][place];
    }
  };
  return (x: Float64Array, b: Float64Array, tolerance: number): boolean => {
    const target = tolerance * space.combine(left, [1], [b]);
    x.fill(0);
    return (
      target === 0 ||
      iteration.improve(x, left, {
        apply: (out, direction) => matrix.multiply(out, direction),
        precondition,
        target,
        maxProducts: 2000,
      })
    );
  };
}

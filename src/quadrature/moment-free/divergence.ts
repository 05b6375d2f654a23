// Weights w and v for which sum of w div(F) = sum of v F . n, for every field F that is given on a coarser set of
// nodes.
import { indices, pickRows } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { searchIn } from "../../geometry/domain/links.js";
import { PatchGrower } from "../../geometry/graph.js";
import { wrappedOffset } from "../../geometry/periodic.js";
import { norm, pointAt } from "../../geometry/vec3.js";
import { addRow, assemble } from "../../linalg/assemble.js";
import { leastSquaresSolver } from "../../linalg/solvers/least-squares.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import { monomialCount } from "../../operators/weights/basis.js";
import { type Functional, GRADIENT, VALUE } from "../../operators/weights/functionals.js";
import { Stencils } from "../../operators/weights/stencils.js";
import { tooCoarse } from "../cell-rule.js";
import type { DivergenceWeights } from "./contract.js";

/** The coarse spacing over the fine, as in the paper. Much less leaves too few free weights, and ruins stability. */
const COARSENING = 1.6;
/** For the dimensions 1, 2 and 3. The system on the coarse nodes is factored, so this bounds its cost. */
const MOST_COARSE_NODES = [100_000, 20_000, 1200];

/** Fields without divergence or flux make the system singular. With less than this, rounding ruins its factors. */
const REGULARISATION = 1e-11;

/** Keeps each node unless a kept one is too near. Those of the wall go first. */
function thinned(
  { nodes, count, graph, ids, spacings, dimension }: Geometry,
  { wall, period }: Domain,
  reach: number,
): Int32Array {
  const grower = new PatchGrower(nodes, graph, ids, period);
  const isDropped = new Uint8Array(count);
  const near = new Int32Array(Math.ceil(5 * reach ** dimension) + 4);
  return Int32Array.from(new Set([...wall.members, ...indices(count)]))
    .filter((node) => {
      if (isDropped[node]) return false;
      for (const other of near.subarray(0, grower.grow(node, near.length, near)))
        isDropped[other] ||= Number(norm(wrappedOffset(nodes, node, other, period)) < reach * spacings[node]);
      return true;
    })
    .sort();
}

/** Thins the nodes with a reach that starts too small and grows by 4%, until at most a tenth too many are left. */
function coarseNodes(geometry: Geometry, domain: Domain): Float64Array {
  const wanted = Math.min(MOST_COARSE_NODES[domain.dimension - 1], geometry.count / COARSENING ** domain.dimension);
  for (let reach = 0.7 * (geometry.count / wanted) ** (1 / domain.dimension); ; reach *= 1.04) {
    const kept = thinned(geometry, domain, reach);
    if (kept.length <= 1.1 * wanted) return pickRows(geometry.nodes, kept, 3);
  }
}

/** From the coarse nodes to some points, by r^(2 degree + 1) and polynomials on twice as many nodes. */
function fromCoarse(
  workspace: Workspace,
  nodes: Float64Array,
  domain: Domain,
  centres: Float64Array,
  degree: number,
  functionals: readonly Functional[],
): SparseMatrix[] {
  const { dimension, period } = domain;
  const nearest = searchIn(nodes, domain);
  const size = 2 * monomialCount(degree, dimension);
  const members = new Int32Array((size * centres.length) / 3);
  for (let k = 0; k < centres.length / 3; k++) {
    const found = nearest(pointAt(centres, k), size);
    if (new Set(found).size < size) throw tooCoarse(pointAt(centres, k));
    members.set(found, k * size);
  }
  const stencils = new Stencils(workspace, { nodes, centres, members, sizes: size, dimension, period });
  return stencils.weights({ degree, kernel: { type: "phs", power: 2 * degree + 1 } }, functionals);
}

/**
 * The conditions on the weights have many solutions. This finds the one nearest to `guess`, the measures that the nodes
 * stand for, with each change divided by the root of that measure. It is the residual of a least-squares problem.
 */
export function byDivergence(geometry: Geometry, workspace: Workspace, degree: number): DivergenceWeights {
  const { nodes, count, dimension, spacings } = geometry;
  const domain = geometry.domain as Domain;
  const { members, normals } = domain.wall;
  const coarse = coarseNodes(geometry, domain);
  const width = coarse.length / 3;
  const rows = count + members.length;
  const onWall = new Set(members);
  const gradient = fromCoarse(workspace, coarse, domain, nodes, degree, GRADIENT.slice(0, dimension));
  const [value] =
    members.length > 0 ? fromCoarse(workspace, coarse, domain, pickRows(nodes, members, 3), degree - 1, [VALUE]) : [];
  // A boundary weight counts as a cell's measure per spacing.
  const guess = new Float64Array(rows).map((_, row) =>
    row < count
      ? spacings[row] ** dimension / (onWall.has(row) ? 2 : 1)
      : spacings[members[row - count]] ** (dimension - 1),
  );
  const scales = guess.map((measure, row) =>
    Math.sqrt(row < count ? measure : measure / spacings[members[row - count]]),
  );
  const matrix = assemble(
    workspace,
    rows,
    dimension * width,
    (sum, row) => {
      for (let axis = 0; axis < dimension; axis++) {
        if (row < count) addRow(sum, gradient[axis], row, scales[row], axis * width);
        else addRow(sum, value, row - count, -scales[row] * normals[3 * (row - count) + axis], axis * width);
      }
    },
    false,
  );
  const multipliers = workspace.vector(matrix.width);
  const residual = workspace.copyOf(guess.map((measure, row) => measure / scales[row]));
  leastSquaresSolver(
    workspace,
    matrix,
    { points: coarse, locationOf: (unknown) => unknown % width },
    REGULARISATION,
  )(multipliers, residual);
  matrix.multiply(residual, multipliers, -1, residual, 1);
  const all = scales.map((scale, row) => scale * residual[row]);
  return { weights: all.slice(0, count), wallWeights: all.slice(count) };
}

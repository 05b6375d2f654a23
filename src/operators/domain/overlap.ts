// Overlapped RBF-FD (Shankar 2017): one factored stencil gives the rows of all the nodes near its centre.
import { indices, pickRows } from "../../core/arrays.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { wrappedOffset } from "../../geometry/periodic.js";
import { norm } from "../../geometry/vec3.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { OperatorContext } from "../contract.js";
import type { Basis } from "../weights/basis.js";
import { LAPLACIAN } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";
import type { Cloud } from "./ghosts.js";

export interface Overlap {
  /**
   * A stencil serves the nodes within (1 - overlap) of its radius. With `auto`, those within half that pass two
   * filters.
   */
  overlap: number | "auto";
  /** Keeps a row only if its weights are no larger than those of its stencil's centre. */
  filter: boolean;
}

interface Patch {
  /** The nodes that take their rows from this patch, with its centre first. */
  served: number[];
  members: Int32Array;
}

/** Stencils with one row for each of the nodes `rowNodes`, from the patch that serves it. */
function stencilsOf(
  workspace: Workspace,
  patches: readonly Patch[],
  rowNodes: ArrayLike<number>,
  { points }: Cloud,
  domain: Domain,
): Stencils {
  const size = patches[0].members.length;
  const members = new Int32Array(size * patches.length);
  const owners = new Int32Array(points.length / 3);
  patches.forEach((patch, k) => {
    members.set(patch.members, k * size);
    for (const node of patch.served) owners[node] = k;
  });
  const centres = pickRows(
    points,
    patches.map(({ served }) => served[0]),
    3,
  );
  const targets = { points: pickRows(points, rowNodes, 3), patchOf: Int32Array.from(rowNodes, (node) => owners[node]) };
  return new Stencils(
    workspace,
    { nodes: points, centres, members, sizes: size, dimension: domain.dimension, period: domain.period },
    targets,
  );
}

/**
 * With `auto`, the share of its radius within which a stencil may serve nodes. Shankar, Wright and Fogelson (2021) have
 * no such bound, but without it modes grow at order 2.
 */
const AUTOMATIC_REACH = 0.5;

/**
 * That paper's second indicator of a poor row: the solution of the local system times its right side. For the weights
 * w, the spline's matrix A and its Laplacian b, this is |2 w . b - w^T A w|. It is computed only for odd splines.
 */
function energiesOf(
  { rowStart, columns, values }: SparseMatrix,
  rows: number[],
  { served, members }: Patch,
  { points }: Cloud,
  domain: Domain,
  { kernel }: Basis,
) {
  const power = kernel?.power ?? 0;
  const size = members.length;
  if (power % 2 === 0 || rows.length === 1) return [];
  const sorted = columns.subarray(rowStart[rows[0]], rowStart[rows[0]] + size);
  const distancesFrom = (node: number) =>
    Float64Array.from(sorted, (other) => norm(wrappedOffset(points, node, other, domain.period)));
  const splines = Array.from(sorted, (node) => distancesFrom(node).map((distance) => distance ** power));
  return rows.map((row, k) => {
    const dotWeights = (others: Float64Array) =>
      others.reduce((sum, other, j) => sum + other * values[rowStart[row] + j], 0);
    const laplacians = distancesFrom(served[k]).map(
      (distance) => power * (power + domain.dimension - 2) * distance ** (power - 2),
    );
    return Math.abs(2 * dotWeights(laplacians) - dotWeights(Float64Array.from(splines, dotWeights)));
  });
}

/**
 * The paper filters stencil by stencil. Here all are laid out and solved together, and the nodes that the filter turns
 * away are served in further rounds. Nodes of the boundary keep stencils of their own.
 */
export function overlappedStencils(
  { geometry, workspace }: OperatorContext,
  cloud: Cloud,
  basis: Basis,
  size: number,
  { overlap, filter }: Overlap,
) {
  const domain = geometry.domain as Domain;
  const isServed = new Uint8Array(geometry.count);
  const onWall = new Set(domain.wall.members);
  const patchAt = (centre: number): Patch => {
    const members = new Int32Array(size);
    cloud.grower.growWhole(centre, size, members);
    const distances = Array.from(members, (member) => norm(wrappedOffset(cloud.points, centre, member, domain.period)));
    const reach = onWall.has(centre)
      ? 0
      : (overlap === "auto" ? AUTOMATIC_REACH : 1 - overlap) * Math.max(...distances);
    const served = Array.from(members).filter(
      (node, k) => k === 0 || (distances[k] <= reach && isServed[node] === 0 && !onWall.has(node)),
    );
    for (const node of served) isServed[node] = 1;
    return { served, members };
  };
  /** Takes from each patch the nodes whose rows, by either indicator, are larger than the centre's. */
  const dropPoorRows = (patches: readonly Patch[]) =>
    workspace.borrow((scratch) => {
      const [laplacian] = stencilsOf(
        scratch,
        patches,
        patches.flatMap(({ served }) => served),
        cloud,
        domain,
      ).weights(basis, [LAPLACIAN]);
      let row = 0;
      for (const patch of patches) {
        const rows = patch.served.map(() => row++);
        const norms = rows.map((index) => laplacian.rowNorm(index));
        const energies = overlap === "auto" ? energiesOf(laplacian, rows, patch, cloud, domain, basis) : [];
        for (const [k, node] of patch.served.entries())
          isServed[node] = Number(!(norms[k] > norms[0] || energies[k] > energies[0]));
        patch.served = patch.served.filter((node) => isServed[node]);
      }
    });
  let all: Patch[] = [];
  while (isServed.includes(0)) {
    const patches: Patch[] = [];
    for (let node = 0; node < geometry.count; node++) if (!isServed[node]) patches.push(patchAt(node));
    if (filter || overlap === "auto") dropPoorRows(patches);
    all = all.concat(patches);
  }
  return stencilsOf(workspace, all, indices(geometry.count), cloud, domain);
}

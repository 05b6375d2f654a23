// Weights of linear functionals, on one patch of nodes after another. A patch's system is factored once, with one
// right-hand side for each functional at each of its targets.
import { solveDense } from "./dense";
import { fillFit, spreadFit } from "./fit";
import { addGaussian, fillGaussian, PLAIN_FROM } from "./gaussian";
import { integer, real, realAt, setReal } from "./memory";
import { addMonomials, dropDependent } from "./monomials";
import {
  aim,
  COEFFICIENTS,
  GAUSSIAN,
  Job,
  LEAST_SQUARES,
  localise,
  PATCH_LENGTH,
  Patch,
  POWERS,
  roundUp,
} from "./patch";
import { addRadial, fillRadial } from "./radial";

function isFlat(patch: Patch): bool {
  return patch.job.kind === GAUSSIAN && patch.job.monomials === 0 && patch.flatness < PLAIN_FROM;
}

/** Lays out the scratch for a patch, and fills its matrix. Returns the order of its system. */
function begin(patch: Patch, job: Job, index: i32, rightSides: i32): i32 {
  const size = integer(job.patches, 3 * index + 1);
  const pitch = roundUp(size);
  const isFit = job.kind === LEAST_SQUARES;
  const unknowns = isFit ? job.monomials : size + job.monomials;
  const order = roundUp(unknowns);
  patch.job = job;
  patch.size = size;
  patch.width = order + roundUp(rightSides);
  patch.centre = realAt(job.centres, 3 * index);
  patch.axes = realAt(job.axes, 9 * index);
  patch.powers = realAt(changetype<usize>(patch), PATCH_LENGTH);
  patch.xs = realAt(patch.powers, 3 * POWERS);
  patch.ys = realAt(patch.xs, pitch);
  patch.zs = realAt(patch.ys, pitch);
  patch.spare = realAt(patch.zs, pitch);
  patch.matrix = realAt(
    patch.spare,
    pitch * (isFit ? 2 * job.monomials : job.revealsRank ? job.monomials + 1 : job.kind === GAUSSIAN ? size + 3 : 0),
  );
  memory.fill(patch.xs, 0, realAt(patch.matrix, order * patch.width) - patch.xs);

  localise(patch, job.members + ((integer(job.patches, 3 * index) as usize) << 2));
  if (isFit) fillFit(patch);
  else if (isFlat(patch)) fillGaussian(patch);
  else fillRadial(patch);
  if (job.revealsRank) dropDependent(patch);
  for (let i = unknowns; i < order; i++) setReal(patch.matrix, i * patch.width + i, 1);
  return order;
}

function fillRightSide(patch: Patch, column: usize, target: i32, functional: i32): void {
  const job = patch.job;
  const reach = job.reaches ? real(job.reaches, target) : 0;
  for (
    let term = integer(job.functionals, 3 * functional);
    term < integer(job.functionals, 3 * functional + 1);
    term++
  ) {
    aim(patch, realAt(job.points, 3 * target), reach, realAt(job.terms, (3 + COEFFICIENTS) * term));
    if (job.kind === LEAST_SQUARES) addMonomials(patch, column);
    else if (isFlat(patch)) addGaussian(patch, column);
    else addRadial(patch, column);
  }
}

function storeWeights(patch: Patch, column: usize, target: i32, functional: i32): void {
  const job = patch.job;
  const weights = realAt(integer(job.functionals, 3 * functional + 2) as usize, integer(job.rowStart, target));
  if (job.kind === LEAST_SQUARES) spreadFit(patch, column, weights);
  else for (let j = 0; j < patch.size; j++) setReal(weights, j, real(column, j * patch.width));
}

export function stencilWeights(from: i32, to: i32, part: i32, record: usize): f64 {
  const job = changetype<Job>(record);
  const patch = changetype<Patch>(realAt(job.scratch, part * job.scratchLength));
  const count = job.functionalCount;
  for (let index = from; index < to; index++) {
    const first = integer(job.patches, 3 * index + 2);
    const rightSides = count * (integer(job.patches, 3 * index + 5) - first);
    if (rightSides === 0) continue;
    const order = begin(patch, job, index, rightSides);
    for (let k = 0; k < rightSides; k++) {
      fillRightSide(patch, realAt(patch.matrix, order + k), integer(job.targets, first + k / count), k % count);
    }
    solveDense(patch.matrix, order, patch.width);
    for (let k = 0; k < rightSides; k++) {
      storeWeights(patch, realAt(patch.matrix, order + k), integer(job.targets, first + k / count), k % count);
    }
  }
  return 0;
}

// Weights of linear functionals, on one patch of nodes after another. A patch's system is factored once, with one
// right-hand side for each functional at each of its targets.
import { solveBlock } from "./dense";
import { fillFit, spreadFit } from "./fit";
import { addGaussian, fillGaussian, PLAIN_FROM } from "./gaussian";
import { clear, integer, real, realAt, setReal } from "./memory";
import { addMonomials, dropDependent, fillMonomials } from "./monomials";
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
import { chooseBasics, solveSaddle } from "./saddle";

function isFlat(patch: Patch): bool {
  return patch.job.kind === GAUSSIAN && patch.job.monomials === 0 && patch.flatness < PLAIN_FROM;
}

function isSaddle(patch: Patch): bool {
  return patch.job.kind !== LEAST_SQUARES && !isFlat(patch);
}

/** Lays out the scratch for a patch, and finds its local coordinates. */
function begin(patch: Patch, job: Job, index: i32, rightSides: i32): void {
  const size = integer(job.patches, 3 * index + 1);
  const pitch = roundUp(size);
  const count = job.monomials;
  const isFit = job.kind === LEAST_SQUARES;
  patch.job = job;
  patch.size = size;
  patch.rank = count;
  patch.rightSides = rightSides;
  // The unknowns that a dense solve finds are padded to a multiple of 4. Blocks of 4 columns may overrun the last.
  patch.right = isFit ? roundUp(count) : job.revealsRank ? size + 3 : count + roundUp(max(0, size - count));
  patch.width = roundUp(patch.right + rightSides) + 4;
  patch.centre = realAt(job.centres, 3 * index);
  patch.axes = realAt(job.axes, 9 * index);
  patch.powers = realAt(changetype<usize>(patch), PATCH_LENGTH);
  patch.xs = realAt(patch.powers, 3 * POWERS);
  patch.ys = realAt(patch.xs, pitch);
  patch.zs = realAt(patch.ys, pitch);
  patch.swaps = realAt(patch.zs, pitch);
  patch.spare = realAt(patch.swaps, pitch);
  const spareRows = isFit ? 2 * count : job.revealsRank ? count + 1 : job.kind === GAUSSIAN ? size + 3 : 0;
  patch.matrix = realAt(patch.spare, pitch * spareRows);
  patch.lower = realAt(patch.matrix, roundUp(patch.right) * patch.width);
  clear(patch.xs, realAt(patch.lower, isFit ? 0 : roundUp(count) * patch.width));
  localise(patch, job.members + ((integer(job.patches, 3 * index) as usize) << 2));
}

/** What the right sides need in place. */
function fillFirst(patch: Patch): void {
  if (isSaddle(patch)) fillMonomials(patch, patch.lower, patch.width);
  else if (isFlat(patch)) fillGaussian(patch);
  else fillFit(patch);
}

function solve(patch: Patch): void {
  if (isSaddle(patch)) {
    if (patch.job.revealsRank) dropDependent(patch);
    if (patch.size < max(2, patch.rank)) {
      for (let k = 0; k < patch.rightSides; k++) setReal(patch.matrix, patch.right + k, NaN);
      return;
    }
    chooseBasics(patch);
    fillRadial(patch);
    solveSaddle(patch);
    return;
  }
  for (let i = isFlat(patch) ? patch.size : patch.rank; i < patch.right; i++)
    setReal(patch.matrix, i * patch.width + i, 1);
  solveBlock(patch.matrix, patch.right, patch.right, patch.right + patch.rightSides, patch.width);
}

function copyMoments(patch: Patch, column: usize, target: i32): void {
  const count = patch.job.monomials;
  const radial = isSaddle(patch) ? patch.size : 0;
  const moments = realAt(patch.job.moments, target * (radial + count));
  const below = radial > 0 ? column + (patch.lower - patch.matrix) : column;
  for (let j = 0; j < radial; j++) setReal(column, j * patch.width, real(moments, j));
  for (let m = 0; m < count; m++) setReal(below, m * patch.width, real(moments, radial + m));
}

function fillRightSide(patch: Patch, column: usize, target: i32, functional: i32): void {
  const job = patch.job;
  if (job.moments) copyMoments(patch, column, target);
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
    begin(patch, job, index, rightSides);
    fillFirst(patch);
    const right = realAt(patch.matrix, patch.right);
    for (let k = 0; k < rightSides; k++) {
      fillRightSide(patch, realAt(right, k), integer(job.targets, first + k / count), k % count);
    }
    solve(patch);
    for (let k = 0; k < rightSides; k++) {
      storeWeights(patch, realAt(right, k), integer(job.targets, first + k / count), k % count);
    }
  }
  return 0;
}

// Shortens a sum of decaying exponentials to nearly the fewest terms, on the half line (Reynolds 2012, algorithm 5.1).
import { Matrix } from "ml-matrix";
import { StippleError } from "../core/errors.js";
import { converged, eigensystem, leastSquares } from "../linalg/decompositions.js";
import {
  add,
  angle,
  type Complex,
  conjugate,
  divide,
  fromParts,
  inverse,
  multiply,
  ONE,
  polar,
  realForm,
  size,
  subtract,
  sum,
} from "./complex.js";
import {
  checkOptions,
  type Exponential,
  type ExponentialSum,
  missOf,
  type SumOptions,
  sumAt,
  termOf,
} from "./pencil.js";

/** The error is measured over this many samples at most. */
const MOST_SAMPLES = 20_000;

/** The sum over k of (a conj(b))^k. */
const kernel = (a: Complex, b: Complex) => inverse(subtract(ONE, multiply(a, conjugate(b))));

/** As weight * node^k, with an oscillation as a conjugate pair. Equal nodes are merged. */
function complexTerms(terms: readonly Exponential[], step: number): { nodes: Complex[]; weights: Complex[] } {
  const merged = new Map<string, [Complex, Complex]>();
  for (const { growth, frequency, amplitude, phase } of terms) {
    for (const sign of [1, -1]) {
      const node = polar(Math.exp(growth * step), sign * frequency * step);
      merged.set(node.join(), [node, add(merged.get(node.join())?.[1] ?? [0, 0], polar(amplitude / 2, sign * phase))]);
    }
  }
  const kept = [...merged.values()].filter(([, weight]) => size(weight) > 0);
  return { nodes: kept.map(([node]) => node), weights: kept.map(([, weight]) => weight) };
}

/** The zeros of the sum of residue / (z - pole), by Aberth's iteration on its numerator. */
function zerosOf(poles: readonly Complex[], residues: readonly Complex[]): Complex[] {
  const zeros = poles.slice(1).map((pole, k) => add(pole, polar(0.3 * (1 - size(pole)), 1 + k)));
  for (let round = 0, largest = 1; round < 500 && largest > 1e-14; round++) {
    largest = 0;
    for (const [k, zero] of zeros.entries()) {
      const near = poles.map((pole) => inverse(subtract(zero, pole)));
      const parts = near.map((own, m) => multiply(residues[m], own));
      const slope = subtract(sum(near), divide(sum(parts.map((part, m) => multiply(part, near[m]))), sum(parts)));
      const move = inverse(
        subtract(slope, sum(zeros.flatMap((other, j) => (j === k ? [] : [inverse(subtract(zero, other))])))),
      );
      if (!Number.isFinite(size(move))) continue;
      zeros[k] = subtract(zero, move);
      largest = Math.max(largest, size(move) / size(zero));
    }
  }
  return zeros;
}

/**
 * The zeros within the unit disk of the singular function whose value is the first below the tolerance. Its coefficients
 * are the roots of the weights times the vector, where the thesis prints the weights themselves.
 */
function fewerNodes(nodes: readonly Complex[], weights: readonly Complex[], tolerance: number): Complex[] | undefined {
  const roots = weights.map((weight) => polar(Math.sqrt(size(weight)), angle(weight) / 2));
  const rows = nodes.map((row, k) =>
    nodes.map((node, m) => multiply(multiply(conjugate(roots[k]), kernel(node, row)), roots[m])),
  );
  // A v = s conj(v), whose values come in pairs s and -s.
  const { realEigenvalues: values, eigenvectorMatrix } = converged(eigensystem(realForm(rows, -1)));
  const order = [...values.keys()].sort((a, b) => values[b] - values[a]).slice(0, nodes.length);
  const chosen = order.find((k) => values[k] < tolerance * values[order[0]]);
  if (chosen === undefined) return undefined;
  const residues = fromParts(eigenvectorMatrix.getColumn(chosen)).map((own, m) => conjugate(multiply(roots[m], own)));
  return zerosOf(nodes.map(conjugate), residues)
    .map(inverse)
    .filter((node) => size(node) < 1);
}

export function reduceExponentials(
  terms: readonly Exponential[],
  { step = 1, tolerance = 1e-6 }: SumOptions = {},
): ExponentialSum {
  checkOptions(step, tolerance);
  if (!terms.every((term) => term.growth < 0 && Number.isFinite(term.growth + sumAt([term], 0) + term.frequency)))
    throw new StippleError("INVALID_VALUE", "only terms that decay can be reduced", {
      remedy: "Keep the others apart.",
    });
  const old = complexTerms(terms, step);
  const nodes = old.nodes.length > 1 ? fewerNodes(old.nodes, old.weights, tolerance) : undefined;
  if (!nodes?.length) return { terms: [...terms], error: 0 };
  const right = nodes.map((row) => sum(old.nodes.map((node, m) => multiply(kernel(node, row), old.weights[m]))));
  const matrix = realForm(nodes.map((row) => nodes.map((node) => kernel(node, row))));
  const weights = fromParts(
    leastSquares(matrix, Matrix.columnVector([0, 1].flatMap((part) => right.map((own) => own[part])))).to1DArray(),
  );
  const found = nodes
    .flatMap((node, m) => {
      const isReal = Math.abs(node[1]) < 1e-5 * (1 - size(node));
      if (isReal) return termOf([node[0], 0], weights[m], step);
      return node[1] > 0 ? termOf(node, add(weights[m], weights[m]), step) : [];
    })
    .sort((a, b) => Math.abs(b.amplitude) - Math.abs(a.amplitude));
  const slowest = terms.reduce((least, { growth }) => Math.min(least, -growth * step), Infinity);
  const samples = Array.from({ length: Math.min(MOST_SAMPLES, Math.ceil(30 / slowest)) }, (_, k) =>
    sumAt(terms, k * step),
  );
  return { terms: found, error: missOf(found, samples, step) };
}

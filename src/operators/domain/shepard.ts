// Derivatives of a blend of local fits, sum_j w_j s_j, by the product rule. The weights are Shepard's, w_j = g_j / sum
// g, from Wendland's function g = (4r + 1)(1 - r)^4.
import { groupBy, listUnder } from "../../core/arrays.js";
import { AXES, AXES_OF, type Derivative } from "../../expressions/scalar.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { norm, times, type Vec3 } from "../../geometry/vec3.js";
import { addRow, assemble } from "../../linalg/assemble.js";
import type { Workspace } from "../../linalg/workspace.js";
import { type Ball, offsetFrom, type Pair } from "./cover.js";
import type { Matrices } from "./matrices.js";

/** A function's jet is its value and its derivatives up to the second. This lists them in order, each by its axes. */
const JET = [[], [0], [1], [2], [0, 0], [1, 1], [2, 2], [0, 1], [0, 2], [1, 2]];
const placeOf = (axes: readonly number[]) => JET.findIndex((entry) => entry.join() === axes.join());

/** The jet of g at an offset from the centre of a ball. `slope` is g'(r) / r, and `bend` is slope'(r) / r. */
function wendlandJet(offset: Vec3, radius: number): number[] {
  const e = times(offset, 1 / radius);
  const r = norm(e);
  const slope = -20 * (1 - r) ** 3;
  const bend = r > 0 ? (60 * (1 - r) ** 2) / r : 0;
  return JET.map((axes) => {
    if (axes.length === 0) return (4 * r + 1) * (1 - r) ** 4;
    return axes.length === 1
      ? (slope * e[axes[0]]) / radius
      : ((axes[0] === axes[1] ? slope : 0) + bend * e[axes[0]] * e[axes[1]]) / (radius * radius);
  });
}

/** The jet of each pair's weight, one after another. */
function weightsOf(
  balls: readonly Ball[],
  pairs: readonly Pair[],
  evaluationPoints: Float64Array,
  domain: Domain,
): Float64Array {
  const jets = new Float64Array(JET.length * pairs.length);
  const sums = new Float64Array((JET.length * evaluationPoints.length) / 3);
  pairs.forEach(({ point, ball }, k) => {
    jets.set(wendlandJet(offsetFrom(balls[ball], evaluationPoints, point, domain), balls[ball].radius), JET.length * k);
    for (let j = 0; j < JET.length; j++) sums[JET.length * point + j] += jets[JET.length * k + j];
  });
  pairs.forEach(({ point }, k) => {
    const w = jets.subarray(JET.length * k);
    const all = sums.subarray(JET.length * point);
    // From g = w * (sum of all g), by the product rule.
    for (let j = 0; j < JET.length; j++) {
      const a = 1 + JET[j][0];
      const b = 1 + JET[j][1];
      w[j] = (w[j] - (j > 0 ? w[0] * all[j] : 0) - (j > 3 ? w[a] * all[b] + w[b] * all[a] : 0)) / all[0];
    }
  });
  return jets;
}

/** Expands a derivative of w s. Each term is a derivative of s, with the entries of w's jet whose sum multiplies it. */
function productRule(derivative: Derivative, dimension: number): [Derivative, number[]][] {
  const factors = new Map<Derivative, number[]>([[derivative, [0]]]);
  const add = (local: Derivative, axes: number[]) => listUnder(factors, local, placeOf(axes));
  for (const axes of AXES_OF[derivative].filter((term) => term.length > 0 && term[0] < dimension)) {
    add("value", axes);
    for (const k of axes.length === 2 ? [0, 1] : []) add(AXES[axes[k]], [axes[1 - k]]);
  }
  return [...factors];
}

/**
 * The matrices of the blend, with one row per evaluation point, from those of the local fits, with one row per pair.
 */
export function blended(
  workspace: Workspace,
  local: Matrices,
  balls: readonly Ball[],
  pairs: readonly Pair[],
  evaluationPoints: Float64Array,
  domain: Domain,
): Matrices {
  const count = evaluationPoints.length / 3;
  const jets = weightsOf(balls, pairs, evaluationPoints, domain);
  const { start, members } = groupBy(pairs.length, count, (k) => pairs[k].point);
  const made = new Map<Derivative, ReturnType<Matrices>>();
  const make = (derivative: Derivative) => {
    const terms = productRule(derivative, domain.dimension).map(([name, places]) => ({ matrix: local(name), places }));
    return assemble(workspace, count, local("value").width, (sum, point) => {
      for (const pair of members.subarray(start[point], start[point + 1])) {
        for (const { matrix, places } of terms)
          addRow(
            sum,
            matrix,
            pair,
            places.reduce((factor, place) => factor + jets[JET.length * pair + place], 0),
          );
      }
    });
  };
  return (derivative) => {
    const matrix = made.get(derivative) ?? make(derivative);
    made.set(derivative, matrix);
    return matrix;
  };
}

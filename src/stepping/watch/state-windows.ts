// A condition on the state with two thresholds, as in abs(s - 3) < 0.1, is a pulse whose time no formula tells. A step that takes
// a node across both would see nothing of it, so such a step is ended between the two.
import { compile } from "../../expressions/compile.js";
import { FIELDS, isPrimitive, negate, type Scalar, subtract } from "../../expressions/scalar.js";
import { reachable, rewriting } from "../../expressions/traverse.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import type { Step } from "../contract.js";
import { isStateSwitch } from "./levels.js";

/** Of a step: crossings that are nearer to each other than this are one threshold, written twice. */
const SAME = 1e-6;

/** Functions that change their sign at the thresholds of a comparison. With |a| in it, there is one for a and one for -a. */
function thresholdsOf({ args: [a, b] }: Scalar): Scalar[] {
  const level = subtract(b, a);
  const kink = reachable([level]).findLast((node) => isPrimitive(node, "abs") && node.varies & FIELDS);
  if (!kink) return [level];
  return [kink.args[0], negate(kink.args[0])].map((side) =>
    rewriting((node) => (node === kink ? side : undefined))(level),
  );
}

const thresholdsIn = (expression: Scalar) => reachable([expression]).filter(isStateSwitch).flatMap(thresholdsOf);

/** The share of a step, from `state` to `next`, after which some node is between two thresholds that it passes. Otherwise 1. */
export type WindowFinder = (state: Float64Array, next: Float64Array, step: Step) => number;

export function windowFinderOf({ model, nodes, layout }: DiscreteProblem): WindowFinder | undefined {
  const watched = [
    ...model.unknowns.map(({ equation }) => equation),
    ...model.conditions.map(({ residual }) => residual),
    ...model.tracks.map(({ expression }) => expression),
    ...(model.until ? [model.until] : []),
  ];
  const groups = watched.map(thresholdsIn).filter(({ length }) => length > 1);
  if (groups.length === 0) return undefined;
  const program = compile(groups.flat(), nodes);
  const [before, after] = [0, 1].map(() => groups.map((group) => group.map(() => nodes.vector(nodes.count))));
  const [allBefore, allAfter] = [before.flat(), after.flat()];
  const middleAt = (group: number, node: number) => {
    let [first, last] = [1, 0];
    for (let k = 0; k < before[group].length; k++) {
      const [from, to] = [before[group][k][node], after[group][k][node]];
      if (!(from * to < 0)) continue;
      first = Math.min(first, from / (from - to));
      last = Math.max(last, from / (from - to));
    }
    return last - first > SAME ? (first + last) / 2 : 1;
  };
  return (state, next, { time, reached, within }) => {
    program(allBefore, layout.list(state), within(time));
    program(allAfter, layout.list(next), within(reached));
    let share = 1;
    for (let group = 0; group < groups.length; group++)
      for (let node = 0; node < nodes.count; node++) share = Math.min(share, middleAt(group, node));
    return -layout.workspace.halo.ranks.max(-share);
  };
}

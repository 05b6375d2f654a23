// A rate that jumps with the state, as in if(v < 0.1, a, b), jumps at each node at a time of its own. The error that a step makes
// there is of first order, but it is made only once, and does not add up over the steps. So it is held to a looser bound than a
// step's share of the tolerance.

import { short, shortPoint } from "../../core/format.js";
import { compile } from "../../expressions/compile.js";
import { reachable } from "../../expressions/traverse.js";
import { nodeCountOf } from "../../geometry/contract.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import { isStateSwitch, levelOf } from "./levels.js";

/**
 * The estimate at a node that switches alone may be so many times the tolerance. The estimates of the steps after a jump alternate
 * in sign, and mostly cancel. On Mitchell and Schaeffer's cable, the error at the end is the same with a third of this.
 */
const ALLOWANCE = 100;
/** A multistep method feels a jump for about this many steps. */
const STEPS_FELT = 6;
/** A node that is about to switch in so many tries in a row is held at its threshold, by rates that point to it from both sides. */
const CHATTERING = 2000;

/** Scales down the error of a step from `state` to `next` at the nodes that switch. */
export type Discount = (
  error: Float64Array,
  state: Float64Array,
  next: Float64Array,
  time: number,
  strictness: number,
) => void;

export function discountOf({ model, nodes, layout, discretization }: DiscreteProblem): Discount | undefined {
  const switches = model.unknowns.flatMap(({ equation }, field) =>
    reachable([equation])
      .filter(isStateSwitch)
      .map((condition) => ({ field, level: levelOf(condition) })),
  );
  if (switches.length === 0) return undefined;
  const program = compile(
    switches.map(({ level }) => level),
    nodes,
  );
  const [before, after] = [0, 1].map(() => switches.map(() => nodes.vector(nodes.count)));
  const triesNear = layout.names.map(() => new Int32Array(nodes.count));
  let hasWarned = false;
  const warnOfChatter = (field: number, node: number, time: number) => {
    if (hasWarned) return;
    hasWarned = true;
    discretization.report.warn(
      `a condition in the equation of "${layout.names[field]}" turns on and off all the time, at ` +
        `${shortPoint(discretization.geometry.nodes, node)} and t = ${short(time, 4)}, which keeps the steps very short. ` +
        "Round the jump off, as with (1 + tanh((a - b)/0.001))/2 in place of a > b.",
    );
  };
  return (error, state, next, time, strictness) => {
    const weight = Math.min(1, (strictness * Math.sqrt(nodeCountOf(discretization.geometry))) / ALLOWANCE);
    const isNear = (k: number, node: number) =>
      Math.abs(after[k][node]) < STEPS_FELT * Math.abs(after[k][node] - before[k][node]);
    program(before, layout.list(state), time);
    program(after, layout.list(next), time);
    for (const [field, errors] of layout.list(error).entries()) {
      const own = [...switches.keys()].filter((k) => switches[k].field === field);
      for (let node = 0; node < nodes.count && own.length > 0; node++) {
        const isSwitching = own.some((k) => isNear(k, node));
        if (isSwitching) errors[node] *= weight;
        triesNear[field][node] = isSwitching ? triesNear[field][node] + 1 : 0;
        if (triesNear[field][node] === CHATTERING) warnOfChatter(field, node, time);
      }
    }
  };
}

// Interval arithmetic overestimates a formula that holds t twice, as t*t - 80*t does. Near a shallow crossing, bisection then cannot
// decide a switch. But where the slope keeps its sign, the range lies between the values at the ends.
import { partial } from "../../expressions/chain-rule.js";
import { type Scalar, TIME } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import { ANYTHING, BRANCHES, bound, hull, type Interval } from "./intervals.js";

/** The range over a span; or nothing, if the formula may turn there. */
export type MonotoneRange = (from: number, to: number) => Interval | undefined;

const isSwitch = (node: Scalar) => node.op === "primitive" && (node.name in BRANCHES || node.name === "select");
const isSmooth = (node: Scalar) => ["time", "constant", "primitive"].includes(node.op) && !isSwitch(node);
const joinsTimes = ({ args }: Scalar) => args.filter(({ varies }) => varies & TIME).length > 1;

function bounderOf(formula: Scalar): (from: number, to: number) => Interval {
  const parts = reachable([formula]);
  const args = parts.map((part) => part.args.map((arg) => parts.indexOf(arg)));
  const values = parts.map((part): Interval => (part.op === "constant" ? [part.value, part.value] : ANYTHING));
  return (from, to) => {
    for (const [k, part] of parts.entries()) {
      const [a, b, c] = args[k];
      if (part.op === "time") values[k] = [from, to];
      else if (part.op === "primitive") values[k] = bound(part.name, values[a], values[b], values[c]);
    }
    return values[parts.length - 1];
  };
}

/** By part: for the smooth formulas in t alone that a switch reads, and that hold t more than once. */
export function monotoneRangesOf(parts: readonly Scalar[]): (MonotoneRange | undefined)[] {
  const read = new Set(parts.filter(isSwitch).flatMap(({ args }) => args));
  return parts.map((part) => {
    const inner = read.has(part) && part.varies === TIME ? reachable([part]) : [];
    if (!inner.some(joinsTimes) || !inner.every(isSmooth)) return undefined;
    const [valueOver, slopeOver] = [part, partial(({ op }) => op === "time")(part)].map(bounderOf);
    return (from, to) => {
      const [least, most] = slopeOver(from, to);
      const isMonotone = (least > 0 || most < 0) && Number.isFinite(most - least);
      return isMonotone ? hull(valueOver(from, from), valueOver(to, to)) : undefined;
    };
  });
}

// A track whose expression jumps with the state, as in `sum: v > 0.5`, follows no cubic. The state is interpolated in its place,
// along a line, and the expression is evaluated in the middle of each part of a step.
import { compile } from "../../expressions/compile.js";
import { FIELDS, isPrimitive, type Scalar } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import type { Model } from "../../model/contract.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import type { Step } from "../contract.js";

/** A jump is placed to half of one of these. */
const PARTS = 32;
const JUMPS = ["less", "atMost", "equal", "sign", "floor", "mod"] as const;

const jumps = (node: Scalar) => (node.varies & FIELDS) !== 0 && JUMPS.some((name) => isPrimitive(node, name));

/** The level of a `first` is continuous, whatever its condition does. */
export const isJumping = ({ kind, expression }: Model["tracks"][number]) =>
  kind !== "first" && reachable([expression]).some(jumps);

/** Takes a step, from the state `before` to that `after`, into the results of some tracks. */
export function jumpingUpdater(
  tracks: Model["tracks"],
  results: readonly Float64Array[],
  { nodes, layout }: DiscreteProblem,
) {
  const program = compile(
    tracks.map(({ expression }) => expression),
    nodes,
  );
  const outs = tracks.map(() => nodes.vector(nodes.count));
  const between = nodes.vector(layout.size);
  return (before: Float64Array, after: Float64Array, { time, dt, within }: Step) => {
    for (let part = 0; part < PARTS; part++) {
      const share = (part + 0.5) / PARTS;
      layout.workspace.combine(between, [1 - share, share], [before, after]);
      program(outs, layout.list(between), within(time + share * dt));
      for (const [k, { kind }] of tracks.entries()) {
        const [result, values] = [results[k], outs[k]];
        if (kind === "sum") layout.workspace.combine(result, [1, dt / PARTS], [result, values]);
        else if (kind !== "first")
          for (let node = 0; node < result.length; node++) result[node] = Math[kind](result[node], values[node]);
      }
    }
  };
}

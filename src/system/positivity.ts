// The key `positive`.
import { short, shortPoint } from "../core/format.js";
import { compile } from "../expressions/compile.js";
import type { DiscreteProblem } from "./discrete-problem.js";

/** Makes a check that tells, in words, the first place where something that must be positive is not. */
export function positivityCheck({ model: { positive }, nodes, layout, discretization: { geometry } }: DiscreteProblem) {
  const names = [...positive.keys()];
  const outs = names.map(() => nodes.vector(nodes.count));
  const { from = 0, to = nodes.count } = geometry.part ?? {};
  const program = compile([...positive.values()], nodes);
  return (state: Float64Array, time: number): string | undefined => {
    if (names.length > 0) program(outs, layout.list(state), time);
    for (let k = 0; k < names.length; k++) {
      for (let node = from, values = outs[k]; node < to; node++)
        if (!(values[node] > 0))
          return `${names[k]} is ${short(values[node], 3)} at ${shortPoint(geometry.nodes, node)}`;
    }
    return undefined;
  };
}

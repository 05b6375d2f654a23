import { StippleError } from "../core/errors.js";
import { short, shortPoint } from "../core/format.js";
import { compile } from "../expressions/compile.js";
import type { DiscreteProblem } from "./discrete-problem.js";

/** Makes a check that stops the run where something that must be positive is not. */
export function positivityCheck({ model: { positive }, nodes, layout, schedule, discretization }: DiscreteProblem) {
  const names = [...positive.keys()];
  const outs = [...positive.keys()].map(() => nodes.vector(nodes.count));
  const { from = 0, to = nodes.count } = discretization.geometry.part ?? {};
  const program = compile([...positive.values()], nodes);
  return (state: Float64Array, time: number): void => {
    if (names.length > 0) program(outs, layout.list(state), time);
    for (let k = 0; k < names.length; k++) {
      for (let node = from, values = outs[k]; node < to; node++) {
        if (values[node] > 0) continue;
        const reason =
          `${names[k]} is ${short(values[node], 3)} at ${shortPoint(discretization.geometry.nodes, node)} ` +
          `and t = ${short(time, 6)}, but must stay above zero`;
        if (time === schedule.start)
          throw new StippleError("INVALID_VALUE", reason, { key: ["fields"], remedy: "Correct the initial values." });
        const remedy =
          "Lower the integrator's cfl or the operator's order; " +
          'or raise the "strength" of residual-viscosity, or use first-order-viscosity.';
        throw new StippleError("BLOW_UP", reason, { remedy });
      }
    }
  };
}

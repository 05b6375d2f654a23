import { StippleError } from "../core/errors.js";
import type { Setup } from "../model/setup.js";
import type { PdeSystem } from "./system.js";

export const isFractional = ({ problem }: Pick<Setup, "problem">) =>
  Object.values(problem.fields).some(({ caputo }) => caputo);

/** The order of each unknown's time derivative. One that has none takes that of the fields that it is solved with. */
export function ordersOf({ problem, integrator }: Setup, { spans, layout }: PdeSystem): number[] {
  const orders = layout.names.map((name) =>
    problem.fields[name]?.steady === false ? (problem.fields[name].caputo ?? 1) : undefined,
  );
  if (isFractional({ problem }) && !integrator.plugin.fractional) {
    const details = { key: ["integrator"], remedy: "Use fbqf, or leave the type out." };
    throw new StippleError("UNSUPPORTED", `${integrator.plugin.name} takes no fractional derivative`, details);
  }
  return layout.names.map((_, field) => {
    const { first, last } = spans.find((span) => span.first <= field && field <= span.last) ?? {
      first: field,
      last: field,
    };
    const [order = 1, other] = new Set(orders.slice(first, last + 1).filter((own) => own !== undefined));
    if (other === undefined) return order;
    const reason =
      `${layout.names.slice(first, last + 1).join(", ")} are linked by diffusion or by a condition, ` +
      "and differ in their order in time";
    throw new StippleError("UNSUPPORTED", reason, { key: ["fields"], remedy: "Give them one order." });
  });
}

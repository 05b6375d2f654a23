// The order of each field's derivative in time, which is 1 unless it is fractional.
import { StippleError } from "../core/errors.js";
import type { Model } from "../model/contract.js";
import { isFractional } from "../model/problem.js";
import type { Setup } from "../system/setup.js";
import type { SplitSystem } from "../system/split/split-system.js";

/** By unknown. One without a derivative in time takes the order of the fields that it is solved with. */
export function timeOrdersOf(
  { problem, integrator }: Setup,
  { groups, layout }: SplitSystem,
  { fields }: Model,
): number[] {
  if (isFractional(problem) && !integrator.plugin.fractional) {
    const details = { key: ["integrator"], remedy: "Use fbqf, or leave the type out." };
    throw new StippleError("UNSUPPORTED", `${integrator.plugin.name} takes no fractional derivative`, details);
  }
  const orders = layout.names.map(() => 1);
  for (const group of groups) {
    const evolving = group.fields.map((field) => fields[field]?.sources).filter((sources) => sources?.steady === false);
    const [order = 1, other] = new Set(evolving.map(({ caputo }) => caputo ?? 1));
    if (other !== undefined) {
      const reason = `${group.names} are linked by diffusion or by a condition, and differ in their order in time`;
      throw new StippleError("UNSUPPORTED", reason, { key: ["fields"], remedy: "Give them one order." });
    }
    for (const field of group.fields) orders[field] = order;
  }
  return orders;
}

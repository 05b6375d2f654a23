import type { StabilizerContext } from "../stabilizers/contract.js";
import type { DiscreteProblem } from "./discrete-problem.js";
import { checkDistributes, checkSupport, instantiate } from "./instantiate.js";

/** Builds the stabilizers that were asked for, and of the automatic ones those that find themselves needed. */
export function stabilize(
  { setup, model, discretization, schedule }: DiscreteProblem,
  own: Pick<StabilizerContext, "transport" | "start" | "history">,
) {
  const context: StabilizerContext = {
    ...discretization,
    ...own,
    momentum: setup.problem.momentum,
    fieldNames: model.unknowns.filter(({ isSteady }) => !isSteady).map(({ name }) => name),
    stepping: { dt: schedule.dt, isImplicit: setup.integrator.plugin.implicit ?? false },
  };
  return setup.stabilizers
    .filter(({ plugin, ifNeeded }) => !ifNeeded || plugin.automatic?.(context))
    .map((choice) => {
      checkSupport("stabilizers", choice, discretization.geometry);
      if (discretization.geometry.part) checkDistributes("stabilizers", choice);
      return instantiate("stabilizers", choice, context, ["addRates"]);
    });
}

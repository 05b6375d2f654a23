import { z } from "zod";
import { rangeOf } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { fitStencils } from "../operators/domain/fit.js";
import { defineStabilizer, type Fields, type StabilizerContext } from "./contract.js";
import { fitDamping, laplacianDamping, symmetricFitDamping } from "./damping.js";

function dampingFor({ rule, power }: { rule: string; power?: number }, context: StabilizerContext) {
  const { geometry, workspace, operators } = context;
  const { order } = operators;
  if (geometry.domain) {
    if (rule !== "laplacian" && power === undefined)
      return {
        settings: { rule: "fit" },
        damp: symmetricFitDamping(fitStencils(geometry, order, workspace), order, context),
      };
    throw new StippleError("UNSUPPORTED", "in a domain, hyperviscosity has only the rule fit", {
      remedy: "Leave the rule and the power out.",
    });
  }
  const { stencils } = operators;
  if (rule !== "laplacian" && stencils && power === undefined)
    return { settings: { rule: "fit" }, damp: fitDamping(stencils, order) };
  if (rule === "fit") {
    const reason = "the rule fit takes no power, and needs an operator with stencils, such as rbf-fd";
    throw new StippleError("UNSUPPORTED", reason, { remedy: "Leave the rule out." });
  }
  const settings = { rule: "laplacian", power: power ?? 1 + Math.ceil(order / 2) };
  return { settings, damp: laplacianDamping(context, settings.power) };
}

/** The largest speed of each field that is to be damped. */
function topSpeeds({ fieldNames, transport }: StabilizerContext, given?: number) {
  const speedOf = (name: string): ((fields: Fields, time: number) => number) => {
    const carried = transport.get(name);
    if (given !== undefined || !carried) return () => given ?? 0;
    if (carried.varies) return (fields, time) => rangeOf(carried.speeds(fields, time)).max;
    const top = rangeOf(carried.speeds({}, 0)).max;
    return () => top;
  };
  return fieldNames
    .filter((name) => given !== undefined || transport.has(name))
    .map((name) => ({ name, speedAt: speedOf(name) }));
}

export const hyperviscosity = defineStabilizer({
  name: "hyperviscosity",
  summary: "Damps the modes that the nodes do not resolve; on by default where there is transport",
  options: {
    rule: z
      .enum(["auto", "fit", "laplacian"])
      .default("auto")
      .describe("distance from a local fit, or a power of the Laplacian"),
    strength: z.number().positive().default(1).describe("multiplies the damping"),
    power: z.int().min(1).max(8).optional().describe("for the rule laplacian; by default 1 + order/2"),
    speed: z.number().positive().optional().describe("for all fields; by default found from each field's equation"),
  },
  automatic: ({ transport }) => transport.size > 0,
  create(options, context) {
    const damped = topSpeeds(context, options.speed);
    if (damped.length === 0)
      context.report.warn("hyperviscosity does nothing, as no equation has transport; give it a speed");
    const { settings, damp } = dampingFor(options, context);
    return {
      settings,
      addRates(rates, fields, time) {
        for (const { name, speedAt } of damped)
          damp(rates[name], fields[name], options.strength * speedAt(fields, time));
      },
    };
  },
});

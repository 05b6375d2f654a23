// Holds the integral of each field at its initial value, by adding a constant after each step.
import { z } from "zod";
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { unknownName } from "../core/suggest.js";
import { defineStabilizer } from "./contract.js";

/** Corrections that add up to this share of the integral of |u| earn a warning: the equation may not conserve u. */
const SUSPICIOUS = 0.05;

/**
 * The constant is the least change that restores the integral. It is the mean of the step's error, and so no larger
 * than that error: the order of the scheme is kept.
 */
export const conserve = defineStabilizer({
  name: "conserve",
  summary: "Holds the integrals of fields at their starting values, to rounding",
  options: {
    fields: z
      .array(z.string())
      .min(1)
      .optional()
      .describe("by default those that the problem names, or else all that evolve"),
  },
  distributes: true,
  automatic: ({ conserved }) => conserved.length > 0,
  create(options, { conserved, fieldNames, weights, workspace, operators, history, report }) {
    const { fields: names = conserved.length > 0 ? conserved : fieldNames } = options;
    for (const name of names) if (!fieldNames.includes(name)) throw unknownName("field", name, fieldNames);
    if (!operators.dofs.hasNodes)
      throw new StippleError("UNSUPPORTED", "conserve needs an operator with values at the nodes", {
        remedy: "Use another.",
      });
    const targets = history(names.length);
    const added = history(names.length);
    const isStarted = history(1);
    const measure = workspace.halo.total(weights);
    const warned = new Set<string>();
    const warnIfLarge = (name: string, values: Float64Array, correction: number) => {
      if (warned.has(name) || Math.abs(correction) < SUSPICIOUS * Math.abs(targets[names.indexOf(name)])) return;
      const size = workspace.halo.total(weights.map((weight, node) => Math.abs(weight * values[node])));
      if (!(Math.abs(correction) > SUSPICIOUS * size)) return;
      warned.add(name);
      report.warn(
        `conserve has changed the integral of ${name} by ${short(correction, 2)} so far. ` +
          'Does its equation conserve it? If not, leave it out of "fields".',
      );
    };
    return {
      settings: { fields: names },
      addRates() {},
      beginStep({ fields }) {
        if (!isStarted[0]) targets.set(names.map((name) => workspace.dot(weights, fields[name])));
        isStarted[0] = 1;
      },
      endStep(fields) {
        for (const [k, name] of names.entries()) {
          const values = fields[name];
          const missing = targets[k] - workspace.dot(weights, values);
          for (let node = 0; node < values.length; node++) values[node] += missing / measure;
          added[k] += missing;
          warnIfLarge(name, values, added[k]);
        }
      },
    };
  },
});

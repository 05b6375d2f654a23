// The forcing that makes a given function the exact solution.
import { StippleError } from "../core/errors.js";
import { rateAlong } from "../expressions/calculus.js";
import { type Scalar, subtract, triple, ZERO } from "../expressions/scalar.js";
import type { FieldModel } from "./contract.js";
import { type Lowering, rightSidesIn, velocityIn } from "./equations.js";

function refuseManufacture(name: string): never {
  const details = { key: ["manufacture"], remedy: `Add fields.${name}.exact.` };
  throw new StippleError("INVALID_VALUE", `the field "${name}" has no exact solution to manufacture`, details);
}

/** The forcing is what the exact solution leaves over: its time derivative less its right side, both found exactly. */
export function forcingsOf(
  fields: readonly FieldModel[],
  loweringAt: (unknownAt: Lowering["unknownAt"]) => Lowering,
): Scalar[] {
  const solutions = fields.map(({ variable, exact }) => exact ?? refuseManufacture(variable.field));
  if (fields.some(({ sources }) => sources.caputo)) {
    const details = { key: ["manufacture"], remedy: "Write the forcing into the equation." };
    throw new StippleError("UNSUPPORTED", "a fractional derivative of a formula is not known", details);
  }
  const atSolution = loweringAt((index) => solutions[index]);
  const velocity = velocityIn(atSolution);
  const rightSides = rightSidesIn(atSolution);
  return fields.map(({ variable, sources }, index) => {
    if (variable.role === "displacement" && !velocity) return ZERO;
    const isSteady = atSolution.problem.steady || sources.steady;
    return subtract(isSteady ? ZERO : rateAlong(solutions[index], velocity ?? triple(() => ZERO)), rightSides[index]);
  });
}

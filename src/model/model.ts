// Lowers a problem from its text to a model. For collocation its derivatives are expanded; the weak form has a model of its own.
import { lazy } from "../core/arrays.js";
import { expansionBy } from "../expressions/formal-calculus.js";
import { type Scalar, triple } from "../expressions/scalar.js";
import { lowerConditions } from "./conditions/lower.js";
import type { Model, Models, ShapeSymbols } from "./contract.js";
import { conservationOf, observedIn } from "./observed.js";
import type { Problem } from "./problem.js";
import { Reading } from "./reading.js";
import { FirstOrder } from "./weak/first-order.js";
import { weakModel } from "./weak/model.js";

const asItIs = (node: Scalar) => node;

function collocatedModel(reading: Reading): Model {
  const { names, expanded, exactFluxOf } = reading;
  const fields = reading.forced(reading.fields.map(({ equation }) => equation));
  const unknownsSoFar = () => reading.unknownsOf(fields, names.auxiliaries);
  const conservation = conservationOf(expanded, asItIs);
  const firstOrder = new FirstOrder(names.calculus, expansionBy(names.calculus));
  const fluxOf = (index: number) => triple((axis) => firstOrder.of(reading.writtenFluxes()[index][axis]));
  const conditions = lowerConditions({
    ...expanded,
    fields,
    conservation,
    unknowns: unknownsSoFar(),
    fluxOf,
    exactFluxOf,
    finish: asItIs,
    isWeak: false,
  });
  // The conditions, and what is observed, may ask for further auxiliary fields.
  return {
    fields,
    conditions,
    calculus: names.calculus,
    wholes: reading.wholes(),
    conservation,
    ...observedIn(expanded, asItIs),
    unknowns: unknownsSoFar(),
  };
}

/** `duration` is that of the run. */
export function lowerProblem(problem: Problem, shape: ShapeSymbols, duration = 1): Models {
  const reading = new Reading(problem, shape);
  const collocated = collocatedModel(reading);
  return {
    collocated,
    weak: lazy(() => weakModel(reading, duration)),
    notices: () => reading.notices(),
    warnings: () => reading.warnings(collocated.conditions),
  };
}

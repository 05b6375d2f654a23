// Lowers a problem from its text to a model. Every expression is type-checked here, before any operator is built.
import { StippleError } from "../core/errors.js";
import { type Calculus, rateAlong } from "../expressions/calculus.js";
import { fluxDivergence, nodalDivergence, speedBound } from "../expressions/flux.js";
import {
  add,
  apply,
  discrete,
  FIELDS,
  field,
  multiply,
  type Scalar,
  subtract,
  type Triple,
  triple,
  ZERO,
} from "../expressions/scalar.js";
import type { Scope, Source } from "../expressions/scope.js";
import { Vector } from "../expressions/values.js";
import { lowerConditions } from "./conditions/lower.js";
import type { Auxiliary, Conservation, FieldModel, Model, ShapeSymbols, Unknown } from "./contract.js";
import { asFields, Names } from "./names.js";
import type { FieldSources, Problem } from "./problem.js";

interface Lowering {
  problem: Problem;
  shape: ShapeSymbols;
  calculus: Calculus;
}

/** Of a surface that moves. A scalar is the speed along the normal. */
function velocityIn(scope: Scope, { problem, shape, calculus }: Lowering): Triple | undefined {
  if (!shape.isMoving || !problem.motion) return undefined;
  const value = scope.value(problem.motion.velocity);
  return value instanceof Vector ? value.components : triple((axis) => multiply(value, calculus.normal[axis]));
}

/** The rate at which a surface thins its fields out as it grows: the divergence of its velocity. */
function dilutionIn(scope: Scope, lowering: Lowering): Scalar {
  const velocity = lowering.problem.motion?.dilution && velocityIn(scope, lowering);
  return velocity ? nodalDivergence(velocity) : ZERO;
}

/** equation - div(flux) - u div(velocity). Newton's method needs the flux's divergence by the chain rule. */
function rightSide(name: string, { equation, flux, steady }: FieldSources, scope: Scope, lowering: Lowering): Scalar {
  const { calculus, shape, problem } = lowering;
  const outflow = flux ? fluxDivergence(scope.vector(flux), calculus, shape.axes, problem.steady) : ZERO;
  const thinning = steady ? ZERO : multiply(dilutionIn(scope, lowering), scope.lookUp(name) as Scalar);
  return subtract(scope.scalar(equation), add(outflow, thinning));
}

function conservationOf(fields: readonly FieldModel[], scope: Scope, axes: number): Conservation | undefined {
  const fluxes = fields.flatMap(({ sources: { flux } }, index) =>
    flux ? { field: index, components: scope.vector(flux).rest } : [],
  );
  if (fluxes.length === 0) return undefined;
  const given = fields.flatMap(({ sources: { waveSpeed } }) =>
    waveSpeed ? apply("abs", scope.scalar(waveSpeed)) : [],
  );
  return { fluxes, speed: given.length > 0 ? given.reduce((a, b) => apply("max", a, b)) : speedBound(fluxes, axes) };
}

function refuseManufacture(name: string): never {
  const details = { key: ["manufacture"], remedy: `Add fields.${name}.exact.` };
  throw new StippleError("INVALID_VALUE", `the field "${name}" has no exact solution to manufacture`, details);
}

/** The forcing is what the exact solution leaves over: its time derivative less its right side, both found exactly. */
function withForcing(fields: readonly FieldModel[], names: Names, lowering: Lowering): FieldModel[] {
  const solutions = fields.map(({ name, exact }): [string, Scalar] => [name, exact ?? refuseManufacture(name)]);
  if (fields.some(({ sources }) => sources.caputo)) {
    const details = { key: ["manufacture"], remedy: "Write the forcing into the equation." };
    throw new StippleError("UNSUPPORTED", "a fractional derivative of a formula is not known", details);
  }
  const atSolution = names.scopeWith(solutions);
  const velocity = velocityIn(atSolution, lowering) ?? triple(() => ZERO);
  return fields.map((model, index) => {
    const rate = lowering.problem.steady || model.sources.steady ? ZERO : rateAlong(solutions[index][1], velocity);
    const forcing = subtract(rate, rightSide(model.name, model.sources, atSolution, lowering));
    return { ...model, equation: add(model.equation, forcing) };
  });
}

/** An auxiliary field w, which stands for D u, has the steady equation D u - w = 0. */
function unknownsOf(fields: readonly FieldModel[], auxiliaries: readonly Auxiliary[], isSteady: boolean): Unknown[] {
  const unknowns: Unknown[] = fields.map(({ name, equation, sources }) => ({
    name,
    equation,
    isSteady: isSteady || sources.steady,
  }));
  for (const auxiliary of auxiliaries) {
    const { derivative, of } = auxiliary;
    const equation = subtract(discrete(derivative, field(of)), field(unknowns.length));
    unknowns.push({ name: `${derivative}(${unknowns[of].name})`, equation, isSteady: true, auxiliary });
  }
  return unknowns;
}

function withoutFields(scope: Scope, source: Source): Scalar {
  const value = scope.scalar(source);
  if (!(value.varies & FIELDS)) return value;
  const remedy = 'Write it in x, y, z and t. To share a formula between fields, name it under "define".';
  throw new StippleError("EXPRESSION_TYPE", "this cannot depend on the fields", { ...source.place, remedy });
}

function fieldsOf(scope: Scope, names: Names, lowering: Lowering): FieldModel[] {
  const { problem, shape } = lowering;
  // Where fields cannot be used, a field's name means the file's column of that name, as in `initial: temperature`.
  const given = names.scopeWith(asFields(Object.keys(problem.fields)).filter(([name]) => !shape.data.has(name)));
  const fields = Object.entries(problem.fields).map(([name, sources]) => ({
    name,
    sources,
    equation: rightSide(name, sources, scope, lowering),
    exact: sources.exact && withoutFields(given, sources.exact),
    initial: "text" in sources.initial ? withoutFields(given, sources.initial) : shape.stored(sources.initial),
  }));
  return problem.manufacture ? withForcing(fields, names, lowering) : fields;
}

export function lowerProblem(problem: Problem, shape: ShapeSymbols): Model {
  const fieldNames = Object.keys(problem.fields);
  const names = new Names(problem, shape, fieldNames.length);
  const { calculus } = names;
  const lowering = { problem, shape, calculus };
  const scope = names.scopeWith(asFields(fieldNames));
  // A fault in a definition is reported even if nothing uses it.
  for (const name of Object.keys(problem.define)) scope.lookUp(name);
  const fields = fieldsOf(scope, names, lowering);
  const unknownsSoFar = () => unknownsOf(fields, names.auxiliaries, problem.steady);
  const conservation = conservationOf(fields, scope, shape.axes);
  const conditions = lowerConditions({ ...lowering, scope, fields, conservation, unknowns: unknownsSoFar() });
  const listedUnder = (key: "positive" | "save") =>
    new Map(problem[key].map((text) => [text, scope.scalar({ text, place: { key: [key] } })]));
  return {
    fields,
    conditions,
    calculus,
    conservation,
    velocity: velocityIn(scope, lowering),
    positive: listedUnder("positive"),
    saved: listedUnder("save"),
    // The conditions and these lists may have asked for further auxiliary fields.
    unknowns: unknownsSoFar(),
  };
}

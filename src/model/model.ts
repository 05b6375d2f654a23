import { mapValues } from "../core/arrays.js";
import { at, StippleError } from "../core/errors.js";
import { randomAt, streamOf } from "../core/random.js";
import { type Calculus, rateAlong, SurfaceCalculus } from "../expressions/calculus.js";
import { FlatCalculus } from "../expressions/flat-calculus.js";
import { type Flux, fluxDivergence, speedBound } from "../expressions/flux.js";
import {
  add,
  apply,
  data,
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
import { constantsOf, Scope, type Source } from "../expressions/scope.js";
import { type Value, Vector } from "../expressions/values.js";
import { bySide } from "../geometry/boundary-names.js";
import type { Geometry } from "../geometry/contract.js";
import { normalsAtNodes } from "../geometry/domain/links.js";
import { columnOf } from "../geometry/vec3.js";
import { type Condition, isHyperbolic, lowerConditions } from "./conditions.js";
import { type Auxiliary, flatTools } from "./flat-tools.js";
import { fluxConditions } from "./flux-walls.js";
import type { FieldSources, Problem, StoredValues } from "./problem.js";
import type { Setup } from "./setup.js";

/** One field of a problem, its text lowered to the scalar graph. */
export interface FieldModel {
  name: string;
  sources: FieldSources;
  /** With the manufactured forcing, if that was asked for. */
  equation: Scalar;
  initial: Scalar;
  exact?: Scalar;
}

/** An unknown of the system: one of the problem's fields, or after them, an auxiliary one. */
export interface Unknown {
  name: string;
  equation: Scalar;
  /** Whether equation = 0 holds, in place of du/dt = equation. */
  isSteady: boolean;
  /** For an auxiliary field, what it stands for. */
  auxiliary?: Auxiliary;
}

/** All that the discrete system is built from. */
export interface Equations {
  unknowns: Unknown[];
  conditions: Condition[];
}

export interface Model extends Equations {
  fields: FieldModel[];
  calculus: Calculus;
  conservation?: Conservation;
  /** Of the nodes of a surface that moves. */
  velocity?: Triple;
  /** By name: what must stay above zero, and what is saved beside the fields. */
  positive: Map<string, Scalar>;
  saved: Map<string, Scalar>;
}

/** The fields that have a flux, and the speed of their fastest wave. */
export interface Conservation {
  fluxes: Flux[];
  speed: Scalar;
}

function calculusOn(geometry: Geometry, auxiliaries: Auxiliary[], fieldCount: number): Calculus {
  const { kind, dimension, count, wall } = geometry;
  if (kind === "domain") return new FlatCalculus(dimension, flatTools(geometry, auxiliaries, fieldCount));
  const columnsOf = (vectors: () => Float64Array) => triple((axis) => data(() => columnOf(vectors(), axis)));
  return new SurfaceCalculus(
    geometry.normalFormula ?? columnsOf(() => geometry.normals),
    columnsOf(() => normalsAtNodes(count, wall)),
    kind === "curve",
  );
}

/** Makes scopes of a problem's names on a geometry; the fields stand for whatever `scopeWith` is given. */
export function scopesOn(
  geometry: Geometry,
  problem: Pick<Problem, "parameters" | "define" | "functions">,
  seed: number,
  fieldCount: number,
) {
  const auxiliaries: Auxiliary[] = [];
  const calculus = calculusOn(geometry, auxiliaries, fieldCount);
  const noise = (occurrence: string) => {
    const stream = streamOf(seed, occurrence);
    return data(() => new Float64Array(geometry.count).map((_, node) => 2 * randomAt(stream, geometry.ids[node]) - 1));
  };
  // A file's columns give way to the config's own names.
  const columns = Object.entries(geometry.data)
    .filter(([name]) => !Object.hasOwn(problem.define, name))
    .map(([name, values]): [string, Value] => [name, data(() => values)]);
  const scopeWith = (fields: Iterable<[string, Value]>) =>
    new Scope({
      values: [...columns, ...constantsOf(problem.parameters), ...fields],
      definitions: Object.entries(problem.define),
      functions: problem.functions,
      geometry: { calculus, noise },
    });
  return { scopeWith, calculus, auxiliaries };
}

/** The right side of du/dt. Newton's method needs the flux's derivatives by the chain rule. */
function rightSide(
  name: string,
  { equation, flux, steady }: FieldSources,
  scope: Scope,
  { calculus, axes, isSteady, dilution }: Lowering,
): Scalar {
  const outflow = flux ? fluxDivergence(scope.vector(flux), calculus, axes, isSteady) : ZERO;
  return subtract(
    scope.scalar(equation),
    add(outflow, steady ? ZERO : multiply(dilution, scope.lookUp(name) as Scalar)),
  );
}

interface Lowering {
  calculus: Calculus;
  /** How many of x, y and z vary. */
  axes: number;
  isSteady: boolean;
  /** The rate at which a moving surface thins its fields out, and its velocity. */
  dilution: Scalar;
  velocity?: Source;
}

/** A scalar is the speed along the normal. */
function velocityOf(source: Source, scope: Scope, { normal }: Calculus): Triple {
  const value = scope.value(source);
  return value instanceof Vector ? value.components : triple((axis) => multiply(value, normal[axis]));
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

/** The forcing is what the exact solution leaves over: its time derivative less its right side, both found exactly. */
function withForcing(
  fields: readonly FieldModel[],
  lowering: Lowering,
  scopeWith: (fields: [string, Value][]) => Scope,
): FieldModel[] {
  const solutions = fields.map(({ name, exact }): [string, Scalar] => [name, exact ?? refuseManufacture(name)]);
  if (fields.some(({ sources }) => sources.caputo)) {
    const details = { key: ["manufacture"], remedy: "Write the forcing into the equation." };
    throw new StippleError("UNSUPPORTED", "a fractional derivative of a formula is not known", details);
  }
  const atSolution = scopeWith(solutions);
  const velocity = lowering.velocity
    ? velocityOf(lowering.velocity, atSolution, lowering.calculus)
    : triple(() => ZERO);
  return fields.map((model, index) => {
    const rate = lowering.isSteady || model.sources.steady ? ZERO : rateAlong(solutions[index][1], velocity);
    return {
      ...model,
      equation: add(model.equation, subtract(rate, rightSide(model.name, model.sources, atSolution, lowering))),
    };
  });
}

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

/** Type-checks and lowers every expression of a problem. No operator is needed yet. */
/** The problem with its conditions under the names of the wall's sides, and not those of a file's boundaries. */
function onSidesOf(geometry: Geometry, problem: Problem): Problem {
  const fields = mapValues(problem.fields, (sources, name) => ({
    ...sources,
    boundary: bySide(sources.boundary, geometry, ["fields", name, "boundary"]),
  }));
  return { ...problem, fields, boundary: bySide(problem.boundary, geometry, ["boundary"]) };
}

export function lowerProblem(setup: Pick<Setup, "problem" | "seed" | "readStored">, geometry: Geometry): Model {
  const { seed, readStored } = setup;
  const problem = onSidesOf(geometry, setup.problem);
  const named = Object.keys(problem.fields).map((name, index): [string, Value] => [name, field(index)]);
  const { scopeWith, calculus, auxiliaries } = scopesOn(geometry, problem, seed, named.length);
  const scope = scopeWith(named);
  // Where fields cannot be used, a field's name means the file's column of that name, as in `initial: temperature`.
  const given = scopeWith(named.filter(([name]) => !Object.hasOwn(geometry.data, name)));
  for (const name of Object.keys(problem.define)) scope.lookUp(name);
  const initialOf = (initial: Source | StoredValues) =>
    "text" in initial
      ? withoutFields(given, initial)
      : data(() => at(initial.place, () => readStored(initial, geometry)));
  const { stretching } = geometry;
  const lowering = {
    calculus,
    axes: geometry.kind === "surface" ? 3 : geometry.dimension + Number(geometry.kind === "curve"),
    isSteady: problem.steady,
    dilution: stretching && problem.motion?.dilution ? data(() => stretching) : ZERO,
    velocity: stretching && problem.motion?.velocity,
  };
  const plain = Object.entries(problem.fields).map(([name, sources]) => ({
    name,
    sources,
    equation: rightSide(name, sources, scope, lowering),
    exact: sources.exact && withoutFields(given, sources.exact),
    initial: initialOf(sources.initial),
  }));
  const fields = problem.manufacture ? withForcing(plain, lowering, scopeWith) : plain;

  const unknowns = unknownsOf(fields, auxiliaries, problem.steady);
  const laplacianOf = (index: number) => {
    const found = unknowns.findIndex(({ auxiliary }) => auxiliary?.of === index && auxiliary.derivative === "lap");
    return found < 0 ? undefined : found;
  };
  const equations = unknowns.map(({ equation }) => equation);
  const conditions = lowerConditions(fields, {
    geometry,
    scope,
    calculus,
    equations,
    laplacianOf,
    manufacture: problem.manufacture,
    isSteady: problem.steady,
  });
  const conservation = conservationOf(fields, scope, lowering.axes);
  const hyperbolic = [...fields.keys()].filter((index) => isHyperbolic(fields[index], index, equations));
  if (hyperbolic.length === 0 && Object.keys(problem.boundary).length > 0) {
    const details = { key: ["boundary"], remedy: "Put conditions under fields.<name>.boundary." };
    throw new StippleError("INVALID_VALUE", "this key is for fields that have a flux, and do not diffuse", details);
  }
  if (conservation)
    conditions.push(...fluxConditions(hyperbolic, geometry.wall?.names ?? [], fields, conservation, problem, scope));
  const [positive, saved] = (["positive", "save"] as const).map(
    (key) => new Map(problem[key].map((text) => [text, scope.scalar({ text, place: { key: [key] } })])),
  );
  // The conditions may have asked for further auxiliary fields.
  return {
    fields,
    conditions,
    calculus,
    conservation,
    velocity: lowering.velocity && velocityOf(lowering.velocity, scope, calculus),
    positive,
    saved,
    unknowns: unknownsOf(fields, auxiliaries, problem.steady),
  };
}

function withoutFields(scope: Scope, source: Source): Scalar {
  const value = scope.scalar(source);
  if (!(value.varies & FIELDS)) return value;
  const remedy = 'Write it in x, y, z and t. To share a formula between fields, name it under "define".';
  throw new StippleError("EXPRESSION_TYPE", "this cannot depend on the fields", { ...source.place, remedy });
}

function refuseManufacture(name: string): never {
  const details = { key: ["manufacture"], remedy: `Add fields.${name}.exact.` };
  throw new StippleError("INVALID_VALUE", `the field "${name}" has no exact solution to manufacture`, details);
}

// Lowers a problem from its text to a model. Every expression is type-checked here, before any operator is built.
// For collocation the derivatives are expanded. For the weak form, and for the fluxes through walls, they are kept as written.
import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { type Calculus, rateAlong } from "../expressions/calculus.js";
import { fluxDivergence, nodalDivergence, speedBound } from "../expressions/flux.js";
import { expansionBy, FormalCalculus } from "../expressions/formal-calculus.js";
import {
  add,
  apply,
  discrete,
  divide,
  FIELDS,
  field,
  multiply,
  type Scalar,
  SPACE,
  subtract,
  type Triple,
  triple,
  ZERO,
} from "../expressions/scalar.js";
import type { Scope, Source } from "../expressions/scope.js";
import { reachable } from "../expressions/traverse.js";
import { Vector } from "../expressions/values.js";
import { lowerConditions } from "./conditions/lower.js";
import type { ConditionContext } from "./conditions/written.js";
import type {
  Auxiliary,
  Conservation,
  FieldModel,
  Model,
  Models,
  ShapeSymbols,
  Unknown,
  WeakModel,
} from "./contract.js";
import { asFields, Names } from "./names.js";
import type { FieldSources, Problem } from "./problem.js";
import { balancer, wholeFlux } from "./weak/balance.js";
import { WeakEquations } from "./weak/equations.js";
import { FirstOrder } from "./weak/first-order.js";

/** A problem's names, with one meaning of its derivatives. */
interface Lowering {
  problem: Problem;
  shape: ShapeSymbols;
  calculus: Calculus;
  scope: Scope;
}

/** Of a surface that moves. A scalar is the speed along the normal. */
function velocityIn({ problem, shape, calculus, scope }: Lowering): Triple | undefined {
  if (!shape.isMoving || !problem.motion) return undefined;
  const value = scope.value(problem.motion.velocity);
  return value instanceof Vector ? value.components : triple((axis) => multiply(value, calculus.normal[axis]));
}

/** The rate at which a surface thins its fields out as it grows: the divergence of its velocity. */
function dilutionIn(lowering: Lowering): Scalar {
  const velocity = lowering.problem.motion?.dilution && velocityIn(lowering);
  return velocity ? nodalDivergence(velocity) : ZERO;
}

/** equation - div(flux) - u div(velocity). Newton's method needs the flux's divergence by the chain rule. */
function rightSide(name: string, { equation, flux, steady }: FieldSources, lowering: Lowering): Scalar {
  const { calculus, shape, problem, scope } = lowering;
  const isByCalculus = problem.steady || calculus instanceof FormalCalculus;
  const outflow = flux ? fluxDivergence(scope.vector(flux), calculus, shape.axes, isByCalculus) : ZERO;
  const thinning = steady ? ZERO : multiply(dilutionIn(lowering), scope.lookUp(name) as Scalar);
  return subtract(scope.scalar(equation), add(outflow, thinning));
}

function conservationOf(
  { problem, scope, shape }: Lowering,
  finish: (node: Scalar) => Scalar,
): Conservation | undefined {
  const all = Object.values(problem.fields);
  const fluxes = all.flatMap(({ flux }, index) => {
    const rest = flux && scope.vector(flux).rest;
    return rest ? { field: index, components: triple((axis) => finish(rest[axis])) } : [];
  });
  if (fluxes.length === 0) return undefined;
  const given = all.flatMap(({ waveSpeed }) => (waveSpeed ? apply("abs", finish(scope.scalar(waveSpeed))) : []));
  return {
    fluxes,
    speed: given.length > 0 ? given.reduce((a, b) => apply("max", a, b)) : speedBound(fluxes, shape.axes),
  };
}

function refuseManufacture(name: string): never {
  const details = { key: ["manufacture"], remedy: `Add fields.${name}.exact.` };
  throw new StippleError("INVALID_VALUE", `the field "${name}" has no exact solution to manufacture`, details);
}

/** The forcing is what the exact solution leaves over: its time derivative less its right side, both found exactly. */
function forcingsOf(fields: readonly FieldModel[], names: Names, lowering: Lowering): Scalar[] {
  if (!lowering.problem.manufacture) return fields.map(() => ZERO);
  const solutions = fields.map(({ name, exact }): [string, Scalar] => [name, exact ?? refuseManufacture(name)]);
  if (fields.some(({ sources }) => sources.caputo)) {
    const details = { key: ["manufacture"], remedy: "Write the forcing into the equation." };
    throw new StippleError("UNSUPPORTED", "a fractional derivative of a formula is not known", details);
  }
  const atSolution = { ...lowering, scope: names.scopeWith(solutions) };
  const velocity = velocityIn(atSolution) ?? triple(() => ZERO);
  return fields.map(({ name, sources }, index) => {
    const rate = lowering.problem.steady || sources.steady ? ZERO : rateAlong(solutions[index][1], velocity);
    return subtract(rate, rightSide(name, sources, atSolution));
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

function fieldsOf(names: Names, lowering: Lowering): FieldModel[] {
  const { problem, shape } = lowering;
  // Where fields cannot be used, a field's name means the file's column of that name, as in `initial: temperature`.
  const given = names.scopeWith(asFields(Object.keys(problem.fields)).filter(([name]) => !shape.data.has(name)));
  return Object.entries(problem.fields).map(([name, sources]) => ({
    name,
    sources,
    equation: rightSide(name, sources, lowering),
    exact: sources.exact && withoutFields(given, sources.exact),
    initial: "text" in sources.initial ? withoutFields(given, sources.initial) : shape.stored(sources.initial),
  }));
}

/** What is evaluated at the nodes, beside the equations. */
function observedIn(
  lowering: Lowering,
  finish: (node: Scalar) => Scalar,
): Pick<Model, "velocity" | "positive" | "saved" | "tracks" | "until"> {
  const { problem, scope } = lowering;
  const listedUnder = (key: "positive" | "save") =>
    new Map(problem[key].map((text) => [text, finish(scope.scalar({ text, place: { key: [key] } }))]));
  const velocity = velocityIn(lowering);
  return {
    velocity: velocity && triple((axis) => finish(velocity[axis])),
    positive: listedUnder("positive"),
    saved: listedUnder("save"),
    tracks: Object.entries(problem.track).map(([name, { kind, source }]) => ({
      name,
      kind,
      expression: finish(scope.scalar(source)),
    })),
    until: problem.until && finish(scope.scalar(problem.until)),
  };
}

const isOtherFlux = (node: Scalar) =>
  node.op === "derivative" ? node.isDivergence : node.op === "diffusion" && node.args[0].varies & SPACE;

const asItIs = (node: Scalar) => node;

class ProblemLowering {
  private readonly names: Names;
  private readonly expanded: Lowering;
  private readonly formal: Lowering;
  private readonly fields: FieldModel[];
  private readonly forcings: Scalar[];
  /** The equations as they were written, without any forcing. */
  private readonly written = lazy(() => this.fields.map(({ name, sources }) => rightSide(name, sources, this.formal)));

  constructor(
    private readonly problem: Problem,
    private readonly shape: ShapeSymbols,
  ) {
    const fieldNames = Object.keys(problem.fields);
    const names = new Names(problem, shape, fieldNames.length);
    const loweringBy = (calculus: Calculus) => ({
      problem,
      shape,
      calculus,
      scope: names.scopeWith(asFields(fieldNames), calculus),
    });
    this.names = names;
    this.expanded = loweringBy(names.calculus);
    this.formal = loweringBy(new FormalCalculus(names.calculus, shape));
    // A fault in a definition is reported even if nothing uses it.
    for (const name of Object.keys(problem.define)) this.expanded.scope.lookUp(name);
    this.fields = fieldsOf(names, this.expanded);
    this.forcings = forcingsOf(this.fields, names, this.expanded);
  }

  collocated(): Model {
    const { names, expanded, problem } = this;
    const fields = this.forced(this.fields.map(({ equation }) => equation));
    const unknownsSoFar = () => unknownsOf(fields, names.auxiliaries, problem.steady);
    const conservation = conservationOf(expanded, asItIs);
    const firstOrder = new FirstOrder(names.calculus, expansionBy(names.calculus));
    const fluxOf = (index: number) => triple((axis) => firstOrder.of(this.writtenFluxes()[index][axis]));
    const conditions = this.conditions({
      ...expanded,
      fields,
      conservation,
      unknowns: unknownsSoFar(),
      fluxOf,
      finish: asItIs,
      isWeak: false,
    });
    // The conditions, and what is observed, may ask for further auxiliary fields.
    return {
      fields,
      conditions,
      calculus: names.calculus,
      conservation,
      ...observedIn(expanded, asItIs),
      unknowns: unknownsSoFar(),
    };
  }

  weak(): WeakModel {
    const { names, formal, problem, shape } = this;
    const fields = this.forced(this.written());
    const calculi = { formal: formal.calculus, actual: names.calculus };
    const equations = new WeakEquations(unknownsOf(fields, [], problem.steady), shape, calculi);
    const { unknowns, firstOrder } = equations;
    const differentiated = [...firstOrder.differentiated];
    // At the nodes, matrices take the derivatives of whatever holds a field.
    const atNodes = expansionBy(formal.calculus, (node) => (node.varies & FIELDS ? undefined : firstOrder.of(node)));
    const conservation = conservationOf(formal, atNodes);
    const fluxOf = (index: number) => {
      const { flux, capacity } = unknowns[index].weak as NonNullable<Unknown["weak"]>;
      return triple((axis) => divide(flux[axis], capacity));
    };
    const conditions = this.conditions({
      ...formal,
      fields,
      conservation,
      unknowns,
      fluxOf,
      finish: firstOrder.of,
      isWeak: true,
    });
    equations.complete();
    return {
      fields: fields.map((model) => ({ ...model, equation: atNodes(model.equation) })),
      unknowns: unknowns.map((unknown) => ({ ...unknown, equation: atNodes(unknown.equation) })),
      conditions,
      calculus: names.calculus,
      conservation,
      differentiated,
      hasOnlyLaplacians: !reachable(this.written()).some(isOtherFlux),
      ...observedIn(formal, atNodes),
    };
  }

  private readonly writtenFluxes = lazy(() => this.written().map(balancer(this.formal.calculus)).map(wholeFlux));

  private forced(equations: readonly Scalar[]): FieldModel[] {
    return this.fields.map((model, index) => ({ ...model, equation: add(equations[index], this.forcings[index]) }));
  }

  private conditions(context: Omit<ConditionContext, "exactFluxOf">) {
    const exactOf = (index: number) => this.fields[index].exact;
    const exactFluxOf = (index: number) => {
      const flux = this.writtenFluxes()[index];
      const atSolution = expansionBy(this.names.calculus, (node) =>
        node.op === "field" ? exactOf(node.index) : undefined,
      );
      return triple((axis) => atSolution(flux[axis]));
    };
    return lowerConditions({ ...context, exactFluxOf });
  }
}

export function lowerProblem(problem: Problem, shape: ShapeSymbols): Models {
  const lowering = new ProblemLowering(problem, shape);
  return { collocated: lowering.collocated(), weak: lazy(() => lowering.weak()) };
}

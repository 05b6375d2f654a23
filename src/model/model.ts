// Lowers a problem from its text to a model. Every expression is type-checked here, before any operator is built.
// For collocation the derivatives are expanded. For the weak form, and for the fluxes through walls, they are kept as written.
import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { type Calculus, rateAlong } from "../expressions/calculus.js";
import { speedBound } from "../expressions/flux.js";
import { expansionBy, FormalCalculus } from "../expressions/formal-calculus.js";
import {
  add,
  apply,
  constant,
  discrete,
  divide,
  FIELDS,
  field,
  multiply,
  type Scalar,
  SPACE,
  subtract,
  triple,
  writtenDiffusion,
  ZERO,
} from "../expressions/scalar.js";
import { reachable, rewriting } from "../expressions/traverse.js";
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
import { fluxesIn, type Lowering, rightSidesIn, velocityIn } from "./equations.js";
import { fieldModelsOf, noticesOfProjection } from "./given-values.js";
import { Names } from "./names.js";
import type { Problem } from "./problem.js";
import { tangencyTerms } from "./tangency.js";
import { bindingsOf, restingRates, savedParts, variablesOf } from "./variables.js";
import { balancer, wholeFlux } from "./weak/balance.js";
import { WeakEquations } from "./weak/equations.js";
import { FirstOrder } from "./weak/first-order.js";

function conservationOf(lowering: Lowering, finish: (node: Scalar) => Scalar): Conservation | undefined {
  const { problem, variables, scope, shape } = lowering;
  const all = Object.values(problem.fields);
  const fluxes = variables.flatMap((variable) =>
    ((variable.role !== "displacement" && fluxesIn(lowering, variable)) || []).map(({ rest }, k) => ({
      field: variable.indices[k],
      components: triple((axis) => finish(rest[axis])),
    })),
  );
  if (fluxes.length === 0) return undefined;
  const given = all.flatMap(({ waveSpeed }) => (waveSpeed ? apply("abs", finish(scope.scalar(waveSpeed))) : []));
  return {
    fluxes,
    speed: given.length > 0 ? given.reduce((a, b) => apply("max", a, b)) : speedBound(fluxes, shape.space.axes),
  };
}

function refuseManufacture(name: string): never {
  const details = { key: ["manufacture"], remedy: `Add fields.${name}.exact.` };
  throw new StippleError("INVALID_VALUE", `the field "${name}" has no exact solution to manufacture`, details);
}

/** The forcing is what the exact solution leaves over: its time derivative less its right side, both found exactly. */
function forcingsOf(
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

/** What is evaluated at the nodes, beside the equations. */
function observedIn(
  lowering: Lowering,
  finish: (node: Scalar) => Scalar,
): Pick<Model, "velocity" | "positive" | "saved" | "tracks" | "until"> {
  const { problem, scope, shape } = lowering;
  const saved = problem.save.flatMap((text) =>
    savedParts(text, scope.value({ text, place: { key: ["save"] } }), shape.space.axes),
  );
  const velocity = velocityIn(lowering);
  return {
    velocity: velocity && triple((axis) => finish(velocity[axis])),
    positive: new Map(
      problem.positive.map((text) => [text, finish(scope.scalar({ text, place: { key: ["positive"] } }))]),
    ),
    saved: new Map(saved.map(([name, part]) => [name, finish(part)])),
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

/** The matrices at the nodes are those of the section, so a symmetry's share of each diffusion is written out. */
function withSpreading(expression: Scalar, calculus: Calculus): Scalar {
  const spread: (node: Scalar) => Scalar = rewriting((node) => {
    if (node.op !== "diffusion") return undefined;
    const [k, u] = node.args.map(spread);
    const slope = calculus.along(0, u);
    const perHoop = calculus.overRadius(slope, () => calculus.along(0, slope));
    return add(writtenDiffusion(k, u), multiply(constant(calculus.space.hoops.length), multiply(k, perHoop)));
  });
  return calculus.space.hoops.length > 0 ? spread(expression) : expression;
}

const asItIs = (node: Scalar) => node;

class ProblemLowering {
  private readonly names: Names;
  private readonly expanded: Lowering;
  private readonly formal: Lowering;
  private readonly fields: FieldModel[];
  /** The equations as they were written, without any forcing. */
  private readonly written = lazy(() => rightSidesIn(this.formal));
  /** What they are given beside what was written. */
  private readonly additions: Scalar[];
  readonly notices: () => string[];

  constructor(
    private readonly problem: Problem,
    private readonly shape: ShapeSymbols,
  ) {
    const variables = variablesOf(problem, shape.space.axes);
    const names = new Names(problem, shape, variables.flatMap(({ indices }) => indices).length);
    const loweringBy = (calculus: Calculus, unknownAt: Lowering["unknownAt"], bound = variables): Lowering => ({
      problem,
      variables,
      shape,
      calculus,
      unknownAt,
      scope: names.scopeWith([...restingRates(problem), ...bindingsOf(bound, unknownAt)], calculus),
    });
    const unknowns = variables.flatMap(({ indices }) => indices.map((index) => field(index)));
    const unknownAt = (index: number) => unknowns[index];
    this.names = names;
    this.expanded = loweringBy(names.calculus, unknownAt);
    this.formal = loweringBy(new FormalCalculus(names.calculus), unknownAt);
    // A fault in a definition is reported even if nothing uses it.
    for (const name of Object.keys(problem.define)) this.expanded.scope.lookUp(name);
    // Where fields cannot be used, a field's name means the file's column of that name, as in `initial: temperature`.
    const given = loweringBy(
      names.calculus,
      unknownAt,
      variables.filter(({ name, suffixes }) => !["", ...suffixes].some((suffix) => shape.data.has(name + suffix))),
    );
    this.fields = fieldModelsOf(given, rightSidesIn(this.expanded));
    const forcings = problem.manufacture
      ? forcingsOf(this.fields, (exactAt) => loweringBy(names.calculus, exactAt))
      : [];
    const tangency = tangencyTerms(this.formal, this.written, this.writtenFluxes);
    this.additions = unknowns.map((_, index) => add(forcings[index] ?? ZERO, tangency.get(index) ?? ZERO));
    this.notices = () => [...noticesOfProjection(given), ...this.noticesOfNoise()];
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
    const observed = (node: Scalar) => withSpreading(atNodes(node), formal.calculus);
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
      hasPointSources: names.hasPointSources,
      hasOnlyLaplacians: !reachable(this.written()).some(isOtherFlux),
      ...observedIn(formal, observed),
    };
  }

  private noticesOfNoise(): string[] {
    const isFrozen = !this.problem.steady && reachable(this.written()).some((node) => this.names.noises.has(node));
    return isFrozen
      ? ["an equation uses noise(), which is fixed in time. For a random forcing, write whiteNoise()."]
      : [];
  }

  private readonly writtenFluxes = lazy(() => this.written().map(balancer(this.formal.calculus)).map(wholeFlux));

  private forced(equations: readonly Scalar[]): FieldModel[] {
    return this.fields.map((model, index) => ({ ...model, equation: add(equations[index], this.additions[index]) }));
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
  return { collocated: lowering.collocated(), weak: lazy(() => lowering.weak()), notices: lowering.notices };
}

// A problem read on a shape: its fields, and their equations with the derivatives expanded and as they were written.
// Every expression of a field is type-checked here, before any operator is built.
import { lazy } from "../core/arrays.js";
import type { Calculus } from "../expressions/calculus.js";
import { expansionBy, FormalCalculus } from "../expressions/formal-calculus.js";
import { add, discrete, field, type Scalar, subtract, type Triple, triple, ZERO } from "../expressions/scalar.js";
import { reachable } from "../expressions/traverse.js";
import { Vector } from "../expressions/values/tensors.js";
import type { Auxiliary, Condition, FieldModel, ShapeSymbols, Unknown, Whole } from "./contract.js";
import { isGradientOfSlope, type Lowering, rightSidesIn } from "./equations.js";
import { fieldModelsOf, noticesOfProjection } from "./given-values.js";
import { forcingsOf } from "./manufacture.js";
import { Names } from "./names.js";
import { flowsIn } from "./pressure/flow.js";
import type { Problem } from "./problem.js";
import { tangencyTerms } from "./tangency.js";
import { bindingsOf, restingRates, variablesOf } from "./variables.js";
import { balancer, wholeFlux } from "./weak/balance.js";

export class Reading {
  readonly names: Names;
  readonly expanded: Lowering;
  readonly formal: Lowering;
  /** Their equations are expanded, and have no forcing. */
  readonly fields: FieldModel[];
  /** The equations as they were written, and the flux G of each. */
  readonly written = lazy(() => rightSidesIn(this.formal));
  readonly writtenFluxes = lazy(() => this.written().map(balancer(this.formal.calculus)).map(wholeFlux));
  readonly flows = lazy(() =>
    flowsIn(
      this.formal,
      this.forced(this.written()).map(({ equation }) => equation),
    ),
  );
  /** For initial values and exact solutions. */
  private readonly given: Lowering;
  /** What the equations gain beside what was written. */
  private readonly additions: Scalar[];

  constructor(
    readonly problem: Problem,
    readonly shape: ShapeSymbols,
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
    this.given = loweringBy(
      names.calculus,
      unknownAt,
      variables.filter(({ name, suffixes }) => !["", ...suffixes].some((suffix) => shape.data.has(name + suffix))),
    );
    this.fields = fieldModelsOf(this.given, rightSidesIn(this.expanded));
    const forcings = problem.manufacture
      ? forcingsOf(this.fields, (exactAt) => loweringBy(names.calculus, exactAt))
      : [];
    const tangency = tangencyTerms(this.formal, this.written, this.writtenFluxes);
    this.additions = unknowns.map((_, index) => add(forcings[index] ?? ZERO, tangency.get(index) ?? ZERO));
  }

  /** The fields with these equations, and with any forcing. */
  forced(equations: readonly Scalar[]): FieldModel[] {
    return this.fields.map((model, index) => ({ ...model, equation: add(equations[index], this.additions[index]) }));
  }

  /** An auxiliary field w, which stands for D u, has the steady equation D u - w = 0. */
  unknownsOf(fields: readonly FieldModel[], auxiliaries: readonly Auxiliary[]): Unknown[] {
    const unknowns: Unknown[] = fields.map(({ name, equation, sources }, index) => ({
      name,
      equation,
      isSteady: this.problem.steady || sources.steady,
      isPressure: this.flows().some(({ pressure }) => pressure === index),
    }));
    for (const auxiliary of auxiliaries) {
      const { derivative, of } = auxiliary;
      const equation = subtract(discrete(derivative, field(of)), field(unknowns.length));
      unknowns.push({ name: `${derivative}(${unknowns[of].name})`, equation, isSteady: true, auxiliary });
    }
    return unknowns;
  }

  /** G of a field's equation at the exact solutions, as far as the fields have them. */
  readonly exactFluxOf = (index: number): Triple => {
    const atSolution = expansionBy(this.names.calculus, (node) =>
      node.op === "field" ? this.fields[node.index].exact : undefined,
    );
    return triple((axis) => atSolution(this.writtenFluxes()[index][axis]));
  };

  /** Those that were declared. */
  wholes(): Whole[] {
    return this.formal.variables.flatMap(({ indices }) => (indices.length > 1 ? { parts: indices } : []));
  }

  /** Navier's form of elasticity does not say what the stress is, and so what a side that is free or loaded should hold to. */
  warnings(conditions: readonly Condition[]): string[] {
    const { variables, scope } = this.formal;
    return variables.flatMap(({ field: name, kind, role, sources }) => {
      const equation = kind === "vector" && role !== "rate" && scope.value(sources.equation);
      if (!(equation instanceof Vector && equation.gradients.some(isGradientOfSlope))) return [];
      const isHeld = (side: number) =>
        conditions.some(
          (given) => given.side === side && given.kind === "value" && this.fields[given.field]?.variable.field === name,
        );
      const free = this.shape.sides?.filter((_, side) => !isHeld(side)) ?? [];
      if (free.length === 0) return [];
      return (
        `the equation of ${name} has a term like grad(div(${name})), which does not tell what the stress is. ` +
        `So the traction (on ${free.join(", ")}) may not be the one that you mean. Write the equation as div(stress).`
      );
    });
  }

  notices(): string[] {
    const isFrozen = !this.problem.steady && reachable(this.written()).some((node) => this.names.noises.has(node));
    const ofNoise = "an equation uses noise(), which is fixed in time. For a random forcing, write whiteNoise().";
    return [...noticesOfProjection(this.given), ...(isFrozen ? [ofNoise] : [])];
  }
}

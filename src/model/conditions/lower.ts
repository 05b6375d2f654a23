// Lowers every boundary condition to a residual on one side of the wall. What a field needs there depends on its equation:
//
//   it diffuses          one condition that holds exactly, or two if it is of fourth order; by default, no flux
//   it is only carried   a value where the flow comes in (inflow.ts)
//   it has only a flux   a state outside (flux.ts)
import {
  add,
  apply,
  divide,
  dot,
  FIELDS,
  field,
  isConstant,
  multiply,
  ONE,
  OUTWARD,
  type Scalar,
  subtract,
  ZERO,
} from "../../expressions/scalar.js";
import type { Condition } from "../contract.js";
import type { ConditionSource } from "../problem.js";
import { conormalOf, diffuses, diffusingLaplacianOf } from "./diffusive.js";
import { outsideValue, rusanovTerms } from "./flux.js";
import { inflowTerm, inwardSpeed } from "./inflow.js";
import { type ConditionContext, linearCondition, refuseCondition, writtenConditions } from "./written.js";

type Residual = Omit<Condition, "side">;

/** The conditions of one field that is not given by a flux alone. */
class FieldConditions {
  private readonly diffuses: boolean;
  private readonly isCarried: boolean;
  /** If the field is of fourth order, the unknown that is its Laplacian. */
  private readonly laplacian?: number;

  constructor(
    private readonly index: number,
    private readonly context: ConditionContext,
  ) {
    this.diffuses = diffuses(context.unknowns, index);
    this.isCarried = !isConstant(inwardSpeed(context.fields[index].equation, index), 0);
    this.laplacian = diffusingLaplacianOf(context.unknowns, index);
  }

  /** Those on a side where these were written. */
  from(sources: readonly ConditionSource[]): Residual[] {
    const { index, context } = this;
    const given = sources.map((source) => this.lowered(source));
    this.checkPair(given, sources[0]);
    if (this.diffuses) return [...given, ...this.missing(given).map((unknown) => this.insulated(unknown))];
    if (!this.isCarried) return given;
    // Where nothing is said of an inflow, it brings the exact solution, or else the initial values.
    const { exact, initial } = context.fields[index];
    const usual = { kind: "value", residual: subtract(field(index), exact ?? initial) } as const;
    return (given.length > 0 ? given : [usual]).map((condition) => ({
      field: index,
      kind: "inflow",
      residual: inflowTerm(index, condition, context),
    }));
  }

  private checkPair([first, second]: readonly Residual[], source: ConditionSource): void {
    if (second && first.field === second.field && first.kind === second.kind)
      refuseCondition(
        source,
        "these two conditions are of one kind",
        "Give one on the value, and one on a derivative.",
      );
    if (this.laplacian !== undefined && !second && first?.kind === "value")
      refuseCondition(
        source,
        "a field of fourth order needs two conditions",
        "Give a list, such as [{ dirichlet: 0 }, { neumann: 0 }].",
      );
  }

  /** The unknowns that get the default, so that there is one condition for each two orders of the equation. */
  private missing(given: readonly Residual[]): number[] {
    const wanted = [this.index, this.laplacian ?? []].flat();
    const free = wanted.filter((unknown) => !given.some((condition) => condition.field === unknown));
    return free.slice(0, Math.max(0, wanted.length - given.length));
  }

  /** The exact solution of the field, or of its Laplacian. */
  private exactOf(unknown: number): Scalar | undefined {
    const { exact } = this.context.fields[this.index];
    return exact && unknown !== this.index ? this.context.calculus.diffusion(ONE, exact) : exact;
  }

  /** No flux; or with a manufactured solution, its flux. */
  private insulated(unknown: number): Residual {
    const { calculus, problem, shape, fields } = this.context;
    const direction = unknown === this.index ? conormalOf(fields[unknown].equation, unknown) : OUTWARD;
    const slopeOf = (f: Scalar) => dot(direction, calculus.gradient(f));
    const wanted = (problem.manufacture && this.exactOf(unknown)) || ZERO;
    const residual = multiply(shape.spacing, subtract(slopeOf(field(unknown)), slopeOf(wanted)));
    return { field: unknown, kind: "slope", residual, isNatural: !problem.manufacture };
  }

  /** The residual is divided by |a| + |b| / spacing, which gives it the field's unit, so that all rows are of one size. */
  private lowered(source: ConditionSource): Residual {
    const { shape, fields } = this.context;
    const unknown = source.isOnLaplacian ? this.laplacian : this.index;
    if (unknown === undefined)
      refuseCondition(source, "only a field of fourth order takes this condition", "Use dirichlet, neumann or robin.");
    const remedy = `Add fields.${fields[this.index].name}.exact, or give a value.`;
    const exact = () => this.exactOf(unknown) ?? refuseCondition(source, "this field has no exact solution", remedy);
    const { a, b, leftSide, value } = linearCondition(source, exact, this.context);
    if (isConstant(a, 0) && isConstant(b, 0))
      refuseCondition(source, "a and b are both zero", "Give a*u + b*du/dn = value some a or b.");
    const isNonlinear = (a.varies | b.varies) & FIELDS;
    const size = isNonlinear
      ? divide(ONE, shape.spacing)
      : add(apply("abs", a), divide(apply("abs", b), shape.spacing));
    const residual = divide(subtract(leftSide(field(unknown)), value()), size);
    return { field: unknown, kind: isConstant(b, 0) ? "value" : "slope", residual };
  }
}

export function lowerConditions(context: ConditionContext): Condition[] {
  const { fields, unknowns, conservation, shape } = context;
  const { sides = [] } = shape;
  const hyperbolic = [...fields.keys()].filter((index) => fields[index].sources.flux && !diffuses(unknowns, index));
  const writtenFor = writtenConditions(
    context,
    hyperbolic.map((index) => fields[index].name),
  );
  const onEachSide = (lower: (side: string) => Residual[]) =>
    sides.flatMap((name, side) => lower(name).map((condition) => ({ ...condition, side })));

  const ofField = (index: number) => {
    const conditions = new FieldConditions(index, context);
    return onEachSide((side) => conditions.from(writtenFor(fields[index].name, side).sources));
  };
  // The fields with a flux are one system, whose term for each needs the outside values of all.
  const ofFluxes = (side: string): Residual[] => {
    const outside = hyperbolic.map(
      (index) => [index, outsideValue(index, side, writtenFor(fields[index].name, side), context)] as const,
    );
    return conservation
      ? rusanovTerms(new Map(outside), conservation).map((term) => ({ ...term, kind: "inflow" }))
      : [];
  };
  return [
    ...[...fields.keys()].filter((index) => !hyperbolic.includes(index)).flatMap(ofField),
    ...onEachSide(ofFluxes),
  ];
}

// Boundary conditions, from what was written to residuals on the sides of a shape.
import { StippleError } from "../core/errors.js";
import { unknownName } from "../core/suggest.js";
import { type Calculus, rateOf } from "../expressions/calculus.js";
import { partial } from "../expressions/chain-rule.js";
import { coefficientsOf, splitAllLinear } from "../expressions/linear.js";
import {
  AXES_OF,
  add,
  apply,
  constant,
  data,
  divide,
  dot,
  FIELDS,
  field,
  isConstant,
  isSecondOrder,
  length,
  multiply,
  negate,
  ONE,
  OUTWARD,
  type Scalar,
  subtract,
  sum,
  type Triple,
  triple,
  ZERO,
} from "../expressions/scalar.js";
import type { Scope } from "../expressions/scope.js";
import { velocity } from "../expressions/transport.js";
import { reachable } from "../expressions/traverse.js";
import { knownBoundaries } from "../geometry/boundary-names.js";
import type { Geometry } from "../geometry/contract.js";
import type { Wall } from "../geometry/domain/contract.js";
import { GIVEN, NATURAL } from "../operators/contract.js";
import type { FieldModel } from "./model.js";
import type { ConditionSource } from "./problem.js";

export interface Condition {
  /** The field that it constrains, and the place of its boundary among the wall's names. */
  field: number;
  side: number;
  /** `value` and `slope`: the residual is zero. `inflow`: it is added to the equation, and draws the field to its value. */
  kind: "value" | "slope" | "inflow";
  residual: Scalar;
  /** No flux, because nothing was said. Some operators hold that by themselves. */
  isNatural?: boolean;
}

export interface ConditionContext {
  geometry: Geometry;
  scope: Scope;
  calculus: Calculus;
  /** Of all fields, auxiliary ones included. */
  equations: readonly Scalar[];
  /** The auxiliary field that is the Laplacian of a field, if there is one. */
  laplacianOf(field: number): number | undefined;
  manufacture: boolean;
  isSteady: boolean;
}

/** An inflow's penalty is this times the inward speed over the spacing: that of upwinding into half a cell. */
const INFLOW_STRENGTH = 2;
/** The sine of the angle to the wall from which a flow counts as coming in fully. */
const GRAZING = 0.2;

const secondDerivativesOf = (equations: readonly Scalar[], index: number) =>
  reachable(equations).filter(
    (node) =>
      isSecondOrder(node) &&
      reachable(node.args.slice(-1)).some((operand) => operand.op === "field" && operand.index === index),
  );

/** The direction of the diffusive flux through the wall: A n / (n . A n), for the equation's own tensor A. */
function conormalOf(equation: Scalar, index: number): Triple {
  const parts = secondDerivativesOf([equation], index).flatMap((node) => {
    const coefficient = partial((other) => other === node)(equation);
    return node.op === "derivative"
      ? AXES_OF[node.derivative].flatMap(([a, b]) =>
          [
            [a, b],
            [b, a],
          ].map(([row, column]) => ({ row, term: multiply(coefficient, OUTWARD[column]), node })),
        )
      : [];
  });
  const flux = triple((axis) => sum(parts.filter(({ row }) => row === axis).map(({ term }) => term)));
  const isIsotropic = parts.every(({ node }) => node.derivative === "lap");
  if (isIsotropic || flux.some(({ varies }) => varies & FIELDS)) return OUTWARD;
  // Where nothing diffuses across the wall, the plain normal serves.
  const across = dot(flux, OUTWARD);
  return triple((axis) => apply("select", across, divide(flux[axis], across), OUTWARD[axis]));
}

/** Lowers the conditions of one field. */
class FieldConditions {
  private readonly spacing: Scalar;
  private readonly diffuses: boolean;
  /** The field's Laplacian, if that is differentiated twice more. */
  private readonly laplacian?: number;
  /** The speed at which the field is carried in through the wall. */
  private readonly inward: Scalar;

  constructor(
    private readonly index: number,
    private readonly model: FieldModel,
    private readonly context: ConditionContext,
  ) {
    const { geometry, equations, laplacianOf } = context;
    const laplacian = laplacianOf(index);
    this.spacing = data(() => geometry.spacings);
    this.diffuses = secondDerivativesOf(equations, index).length > 0;
    this.laplacian =
      laplacian !== undefined && secondDerivativesOf(equations, laplacian).length > 0 ? laplacian : undefined;
    this.inward = dot(velocity(model.equation, index), OUTWARD);
  }

  on(side: number, sources: readonly ConditionSource[]): Condition[] {
    const given = sources.map((source) => ({ ...this.lowered(source), side }));
    const refuse = (reason: string, remedy: string) =>
      new StippleError("INVALID_VALUE", reason, { ...sources[0].value.place, remedy });
    if (given.length === 2 && given[0].field === given[1].field && given[0].kind === given[1].kind) {
      throw refuse("these two conditions are of one kind", "Give one on the value, and one on a derivative.");
    }
    if (this.laplacian !== undefined && given.length === 1 && given[0].kind === "value") {
      throw refuse(
        "a field of fourth order needs two conditions",
        "Give a list, such as [{ dirichlet: 0 }, { neumann: 0 }].",
      );
    }
    const wanted = this.diffuses ? [this.index, this.laplacian ?? []].flat() : [];
    const missing = wanted
      .filter((own) => !given.some((condition) => condition.field === own))
      .slice(0, Math.max(0, wanted.length - given.length));
    const defaults = missing.map(
      (own): Condition => ({
        field: own,
        side,
        kind: "slope",
        residual: this.insulation(own),
        isNatural: !this.context.manufacture,
      }),
    );
    if (this.diffuses || isConstant(this.inward, 0)) return [...given, ...defaults];
    // Where nothing is said of an inflow, it brings the exact solution, or else the initial values.
    const usual = {
      kind: "value",
      residual: subtract(field(this.index), this.model.exact ?? this.model.initial),
    } as const;
    return (given.length > 0 ? given : [usual]).map((own) => ({
      field: this.index,
      side,
      kind: "inflow",
      residual: this.inflow(own),
    }));
  }

  /**
   * What is added to the equation where the flow comes in: a pull towards the condition. A given value also trades the
   * equation, whose stencil lies downwind there, for its own rate of change. Both fade out as the flow turns along the wall.
   */
  private inflow({ kind, residual }: Pick<Condition, "kind" | "residual">): Scalar {
    const { equation } = this.model;
    const inward = apply("max", ZERO, this.inward);
    const pull = multiply(divide(multiply(constant(INFLOW_STRENGTH), inward), this.spacing), residual);
    const { terms, rest } = splitAllLinear(residual);
    const isGiven =
      kind === "value" &&
      terms.length === 1 &&
      !(rest.varies & FIELDS) &&
      !reachable([equation]).some(({ op }) => op === "integral");
    if (!isGiven) return negate(pull);
    const speed = add(length(velocity(equation, this.index)), constant(1e-300));
    const share = apply("min", ONE, divide(inward, multiply(constant(GRAZING), speed)));
    const rate = this.context.isSteady ? ZERO : rateOf(divide(negate(rest), coefficientsOf(terms[0])[0] ?? ONE));
    return subtract(multiply(share, subtract(rate, equation)), pull);
  }

  /** The exact solution, or its Laplacian. */
  private exactOf(own: number): Scalar | undefined {
    const { exact } = this.model;
    return exact && own !== this.index ? this.context.calculus.diffusion(ONE, exact) : exact;
  }

  /** No flux; or with a manufactured solution, its flux. */
  private insulation(own: number): Scalar {
    const { calculus, manufacture } = this.context;
    const direction = own === this.index ? conormalOf(this.model.equation, own) : OUTWARD;
    const [ours, exact] = [field(own), (manufacture && this.exactOf(own)) || ZERO].map((f) =>
      dot(direction, calculus.gradient(f)),
    );
    return multiply(this.spacing, subtract(ours, exact));
  }

  /** Residuals are scaled to the unit of the field, so that all rows of a system are of one size. */
  private lowered({ isOnLaplacian, value, ...factors }: ConditionSource): Omit<Condition, "side"> {
    const { scope, calculus } = this.context;
    const refuse = (reason: string, remedy: string): never => {
      throw new StippleError("INVALID_VALUE", reason, { ...value.place, remedy });
    };
    const own = isOnLaplacian
      ? (this.laplacian ??
        refuse("only a field of fourth order takes this condition", "Use dirichlet, neumann or robin."))
      : this.index;
    const [a, b] = [factors.a, factors.b].map((source) => scope.scalar(source));
    if (isConstant(a, 0) && isConstant(b, 0))
      refuse("a and b are both zero", "Give a*u + b*du/dn = value some a or b.");
    const applied = (f: Scalar) => add(multiply(a, f), multiply(b, dot(OUTWARD, calculus.gradient(f))));
    const exact = () =>
      this.exactOf(own) ??
      refuse("this field has no exact solution", `Add fields.${this.model.name}.exact, or give a value.`);
    const residual = subtract(
      applied(field(own)),
      value.text.trim() === "exact" ? applied(exact()) : scope.scalar(value),
    );
    const size =
      (a.varies | b.varies) & FIELDS
        ? divide(ONE, this.spacing)
        : add(apply("abs", a), divide(apply("abs", b), this.spacing));
    return { field: own, kind: isConstant(b, 0) ? "value" : "slope", residual: divide(residual, size) };
  }
}

function checkNames({ name, sources }: FieldModel, geometry: Geometry): void {
  const { wall } = geometry;
  for (const [boundary, [first]] of Object.entries(sources.boundary)) {
    const place = { ...first.value.place, key: ["fields", name, "boundary", boundary] };
    if (!wall)
      throw new StippleError("UNSUPPORTED", "this shape is closed, and has no boundary", {
        ...place,
        remedy: "Leave the conditions out.",
      });
    if (boundary !== "all" && !wall.names.includes(boundary))
      throw unknownName("boundary", boundary, knownBoundaries(geometry), place);
  }
}

/** What is given for a boundary, by its name or under `all`. */
export function under<T>(given: Readonly<Record<string, T>>, name: string): T | undefined {
  return Object.hasOwn(given, name) ? given[name] : given.all;
}

/** Such a field's conditions are those of flux-walls.ts. */
export const isHyperbolic = ({ sources }: FieldModel, index: number, equations: readonly Scalar[]) =>
  sources.flux !== undefined && secondDerivativesOf(equations, index).length === 0;

export function lowerConditions(fields: readonly FieldModel[], context: ConditionContext): Condition[] {
  return fields.flatMap((model, index) => {
    checkNames(model, context.geometry);
    const conditions = new FieldConditions(index, model, context);
    const { boundary } = model.sources;
    const names = isHyperbolic(model, index, context.equations) ? [] : (context.geometry.wall?.names ?? []);
    return names.flatMap((name, side) => conditions.on(side, under(boundary, name) ?? []));
  });
}

/**
 * The entries of a wall at which a condition holds. At a corner that has the field's value, that alone holds: the
 * slope along one side is fixed by the values along the other.
 */
export function entriesOf(
  { field: own, side, kind }: Condition,
  all: readonly Condition[],
  { members, sides }: Wall,
): number[] {
  const valued = all.filter((other) => other.field === own && other.kind === "value").map((other) => other.side);
  const [counts, hasValue] = [new Map<number, number>(), new Set<number>()];
  members.forEach((site, entry) => {
    counts.set(site, (counts.get(site) ?? 0) + 1);
    if (valued.includes(sides[entry])) hasValue.add(site);
  });
  const yields = (site: number) => kind === "slope" && hasValue.has(site) && counts.get(site) !== 1;
  return [...members.keys()].filter((entry) => sides[entry] === side && !yields(members[entry]));
}

/** For each entry of a wall, what kind of condition on its slope any field has there. */
export function slopesOn(wall: Wall | undefined, conditions: readonly Condition[]): Uint8Array {
  const marks = new Uint8Array(wall?.members.length ?? 0);
  for (const condition of conditions)
    for (const entry of wall && condition.kind === "slope" ? entriesOf(condition, conditions, wall) : [])
      marks[entry] = Math.max(marks[entry], condition.isNatural ? NATURAL : GIVEN);
  return marks;
}

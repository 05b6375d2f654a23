// Lowers every boundary condition to a residual on one side of the wall. What a field needs there depends on its equation:
//
//   it diffuses          one condition that holds exactly, or two if it is of fourth order; by default, no influx (influx.ts)
//   it is only carried   a value where the flow comes in (inflow.ts)
//   it has only a flux   a state outside (flux.ts)
//   it is a pressure     what follows from the velocity (../pressure/walls.ts)
import { rateOf } from "../../expressions/calculus.js";
import {
  add,
  apply,
  constant,
  divide,
  dot,
  FIELDS,
  field,
  isConstant,
  multiply,
  ONE,
  OUTWARD,
  type Scalar,
  select,
  subtract,
  WALL_DEPTH,
  ZERO,
} from "../../expressions/scalar.js";
import type { Condition } from "../contract.js";
import type { PressureEquation } from "../pressure/equation.js";
import { PressureWall } from "../pressure/walls.js";
import type { ConditionSource } from "../problem.js";
import { diffuses, diffusingLaplacianOf } from "./diffusive.js";
import { outsideValue, rusanovTerms } from "./flux.js";
import { inflowTerm, inwardSpeed } from "./inflow.js";
import { Fluxes, type Residual, slopesOf } from "./influx.js";
import { componentOf, isExact, linearCondition } from "./linear.js";
import { slipInflux, slipWithoutFriction } from "./slip.js";
import { type ConditionContext, isOnFlux, refuseCondition, type Written, writtenConditions } from "./written.js";

/** Where a Robin condition's b vanishes, it counts as this share of a times the spacing. The value then holds to as many digits. */
const LEAST_ROBIN = 1e-7;

/** The conditions on one side of the wall. */
class SideConditions {
  private readonly conditions: Residual[] = [];

  constructor(
    private readonly writtenFor: (index: number) => Written,
    private readonly fluxes: Fluxes,
    private readonly context: ConditionContext,
  ) {}

  /** Of the fields that are not given by a flux alone. Those on values and slopes come first, as the others use them. */
  of(indices: readonly number[]): Residual[] {
    const { context, conditions } = this;
    const sourcesOf = (index: number) => this.writtenFor(index).sources;
    const given = indices.map((index) =>
      sourcesOf(index).flatMap((source) => (isOnFlux(source) ? [] : this.linear(index, source))),
    );
    const known = slopesOf(given.flat());
    for (const [k, index] of indices.entries()) {
      given[k].push(
        ...sourcesOf(index).flatMap((source) => (isOnFlux(source) ? this.influx(index, source, known) : [])),
      );
      this.checkPair(index, given[k], sourcesOf(index)[0]);
      conditions.push(...(diffuses(context.unknowns, index) ? given[k] : this.carried(index, given[k])));
    }
    this.checkOnePerSlope(indices);
    for (const index of indices)
      if (context.fields[index].variable.role === "displacement") conditions.push(...this.ofRate(index));
    const missing = indices.flatMap((index) => this.missing(index));
    return [...conditions, ...this.insulated(missing), ...indices.flatMap((index) => this.ofRate(index))];
  }

  /** An influx for a field that does not diffuse, and has no gradient in its flux, takes the place of that flux. */
  openInflux(index: number, source: ConditionSource): Residual {
    const { context, fluxes } = this;
    const flux = fluxes.of(index);
    if (flux.every((component) => isConstant(component, 0))) {
      const remedy =
        "An influx is for what the field's own equation has under div, lap or flux. Give it to the field that has those.";
      refuseCondition(source, `the equation of ${context.fields[index].name} has no flux`, remedy);
    }
    const excess = subtract(this.influxValue(index, source), dot(OUTWARD, flux));
    return { field: index, kind: "inflow", residual: context.isWeak ? excess : divide(excess, WALL_DEPTH) };
  }

  private carried(index: number, given: readonly Residual[]): Residual[] {
    const { context } = this;
    const { equation, exact, initial } = context.fields[index];
    if (given.some(({ influx, kind }) => influx || kind === "inflow")) return [...given];
    if (isConstant(inwardSpeed(equation, index), 0)) return [...given];
    // Where nothing is said of an inflow, it brings the exact solution, or else the initial values.
    const usual = { kind: "value", residual: subtract(field(index), exact ?? initial) } as const;
    return (given.length > 0 ? given : [usual]).map((condition) => ({
      field: index,
      kind: "inflow",
      residual: inflowTerm(index, condition, context),
    }));
  }

  private checkPair(index: number, [first, second]: readonly Residual[], source: ConditionSource): void {
    if (second && first.field === second.field && first.kind === second.kind)
      refuseCondition(
        source,
        "these two conditions are of one kind",
        "Give one on the value, and one on a derivative.",
      );
    if (diffusingLaplacianOf(this.context.unknowns, index) !== undefined && !second && first?.kind === "value")
      refuseCondition(
        source,
        "a field of fourth order needs two conditions",
        "Give a list, such as [{ dirichlet: 0 }, { neumann: 0 }].",
      );
  }

  /** The influx of one field may set the slope of another, which then takes no condition of its own. */
  private checkOnePerSlope(indices: readonly number[]): void {
    const { fields } = this.context;
    for (const { field: lead, influx } of this.conditions) {
      if (!influx || lead === influx.field || !indices.includes(lead)) continue;
      if (this.conditions.filter((other) => other.field === lead).length === 1) continue;
      const reason = `this influx sets the slope of ${fields[lead].name}, which has a condition here already`;
      refuseCondition(this.writtenFor(influx.field).sources[0], reason, "Keep one of the two.");
    }
  }

  /** The unknowns that get the default, so that there is one condition for each two orders of the equation. */
  private missing(index: number): number[] {
    const { unknowns } = this.context;
    const { equation } = unknowns[index];
    const isRateGiven =
      equation.op === "field" &&
      this.conditions.some(({ field, kind }) => field === equation.index && kind === "value");
    if (!diffuses(unknowns, index) || isRateGiven) return [];
    const wanted = [index, diffusingLaplacianOf(unknowns, index) ?? []].flat();
    const given = this.conditions.filter(
      (condition) => wanted.includes(condition.field) && condition.kind !== "inflow",
    );
    const free = wanted.filter((unknown) => !given.some((condition) => condition.field === unknown));
    return free.slice(0, Math.max(0, wanted.length - given.length));
  }

  /** No influx; or with a manufactured solution, that of the solution. Mostly that just means no slope, which is then what is said. */
  private insulated(unknowns: readonly number[]): Residual[] {
    const { fluxes, context } = this;
    const known = new Map([...slopesOf(this.conditions), ...unknowns.map((unknown) => [unknown, ZERO] as const)]);
    const owners = new Map<number, number>();
    for (let before = -1; owners.size > before; ) {
      before = owners.size;
      for (const unknown of unknowns) {
        const owner = this.blockedBy(unknown);
        if (owner === undefined || owners.has(unknown) || fluxes.vanishes(owner, known)) continue;
        owners.set(unknown, owner);
        known.delete(unknown);
      }
    }
    const level = unknowns.filter((unknown) => !owners.has(unknown)).map((unknown) => this.level(unknown));
    const slopes = slopesOf([...this.conditions, ...level]);
    const blocked = [...owners].map(([unknown, owner]) => {
      const value = context.problem.manufacture ? dot(OUTWARD, context.exactFluxOf(owner)) : ZERO;
      return fluxes.condition({ field: owner, value, isDefault: true }, unknown, slopes);
    });
    return [...level, ...blocked];
  }

  /** The equation that would let nothing through by setting this unknown's slope; unless its own field is given a value. */
  private blockedBy(unknown: number): number | undefined {
    const owner = this.fluxes.ownerOf(unknown);
    return this.conditions.some((other) => other.field === owner && other.kind === "value") ? undefined : owner;
  }

  /** The exact solution of a field, or of the auxiliary field that is its Laplacian. */
  private exactOf(unknown: number): Scalar | undefined {
    const { fields, unknowns, calculus } = this.context;
    const { exact } = fields[unknowns[unknown].auxiliary?.of ?? unknown];
    return exact && unknown >= fields.length ? calculus.diffusion(ONE, exact) : exact;
  }

  private level(unknown: number): Residual {
    const { calculus, problem, shape } = this.context;
    const slopeOf = (f: Scalar) => dot(OUTWARD, calculus.gradient(f));
    const slope = slopeOf((problem.manufacture && this.exactOf(unknown)) || ZERO);
    const residual = multiply(shape.spacing, subtract(slopeOf(field(unknown)), slope));
    return { field: unknown, kind: "slope", residual, slope, isNatural: !problem.manufacture };
  }

  /** Where du/dt = v, and u is given, so is v. The weak form cannot find it there, since it lacks the flux through the wall. */
  private ofRate(index: number): Residual[] {
    const { equation, variable } = this.context.fields[index];
    const isDeclared = variable.role === "displacement";
    const source = this.writtenFor(index).sources.find(({ given }) => "dirichlet" in Object(given));
    const isFree = (unknown: number) => !this.conditions.some((other) => other.field === unknown);
    if (!(this.context.isWeak || isDeclared) || equation.op !== "field" || !isFree(equation.index) || !source)
      return [];
    if (!isDeclared && diffuses(this.context.unknowns, equation.index)) return [];
    const value = this.context.finish(
      linearCondition(index, source, () => this.exactOf(index) ?? ZERO, this.context).value(),
    );
    if (value.varies & FIELDS || this.context.unknowns[index].isSteady) return [];
    return [{ field: equation.index, kind: "value", residual: subtract(equation, rateOf(value)) }];
  }

  private influxValue(index: number, source: ConditionSource): Scalar {
    const { exactFluxOf, finish } = this.context;
    if (source.subject === "slip") return slipInflux(index, this.fluxes, this.context);
    if (!isExact(source)) return finish(componentOf(index, source.value, this.context));
    const value = dot(OUTWARD, exactFluxOf(index));
    if (!(value.varies & FIELDS)) return value;
    return refuseCondition(
      source,
      "a field in this flux has no exact solution",
      'Give each its "exact", or give a value.',
    );
  }

  private influx(index: number, source: ConditionSource, known: ReadonlyMap<number, Scalar>): Residual {
    const lead = this.fluxes.leadOf(index);
    const isOthers = lead !== undefined && lead !== index && this.fluxes.ownerOf(lead) !== index;
    if (lead === undefined || isOthers) return this.openInflux(index, source);
    return this.fluxes.condition(
      { field: index, value: this.influxValue(index, source), isDefault: false },
      lead,
      known,
    );
  }

  /** The residual is divided by |a| + |b| / spacing, which gives it the field's unit, so that all rows are of one size. */
  private linear(index: number, source: ConditionSource): Residual {
    const { shape, fields, unknowns } = this.context;
    const unknown = source.subject === "laplacian" ? diffusingLaplacianOf(unknowns, index) : index;
    if (unknown === undefined)
      refuseCondition(source, "only a field of fourth order takes this condition", "Use dirichlet, neumann or robin.");
    const remedy = `Add fields.${fields[index].variable.field}.exact, or give a value.`;
    const exact = () => this.exactOf(unknown) ?? refuseCondition(source, "this field has no exact solution", remedy);
    const { a, b, leftSide, value } = linearCondition(index, source, exact, this.context);
    if (isConstant(a, 0) && isConstant(b, 0))
      refuseCondition(source, "a and b are both zero", "Give a*u + b*du/dn = value some a or b.");
    const isNonlinear = (a.varies | b.varies) & FIELDS;
    const size = isNonlinear
      ? divide(ONE, shape.spacing)
      : add(apply("abs", a), divide(apply("abs", b), shape.spacing));
    const given = value();
    const residual = divide(subtract(leftSide(field(unknown)), given), size);
    if (isConstant(b, 0)) return { field: unknown, kind: "value", residual };
    const safe = select(b, b, multiply(constant(LEAST_ROBIN), multiply(a, shape.spacing)));
    return {
      field: unknown,
      kind: "slope",
      residual,
      slope: divide(subtract(given, multiply(a, field(unknown))), safe),
    };
  }
}

export function lowerConditions(context: ConditionContext, pressures: readonly PressureEquation[] = []): Condition[] {
  const { fields, unknowns, conservation, shape, finish } = context;
  const { sides = [] } = shape;
  const hyperbolic = [...fields.keys()].filter(
    (index) => fields[index].sources.flux && fields[index].variable.role === "whole" && !diffuses(unknowns, index),
  );
  const others = [...fields.keys()].filter((index) => !hyperbolic.includes(index) && !unknowns[index].isPressure);
  const writtenFor = writtenConditions(context, hyperbolic);
  const fluxes = new Fluxes(context);
  const hasPressure = unknowns.some(({ isPressure }) => isPressure);
  const onSide = (side: string): Residual[] => {
    const written = (index: number) => writtenFor(index, side);
    const conditions = new SideConditions(written, fluxes, context);
    const [fed, open] = [true, false].map((is) =>
      hyperbolic.filter((index) => written(index).sources.some(isOnFlux) === is),
    );
    const slipping = others.filter(
      (index) => written(index).isSlip && fields[index].variable.role === "whole" && !diffuses(unknowns, index),
    );
    // The fields with a flux are one system, whose term for each needs the outside values of all.
    const outside = new Map(open.map((index) => [index, outsideValue(index, side, written(index), context)]));
    const rusanov = conservation ? rusanovTerms(outside, conservation, context) : [];
    const all = [
      ...conditions.of(others.filter((index) => !slipping.includes(index))),
      ...slipping.flatMap((index) => slipWithoutFriction(index, written(index), hasPressure)),
      ...fed.map((index) => conditions.openInflux(index, written(index).sources[0])),
      ...rusanov.map((term): Residual => ({ ...term, kind: "inflow" })),
    ];
    return pressures.reduce(
      (before, pressure) => new PressureWall(pressure, side, written, context).complete(before),
      all,
    );
  };
  return sides
    .flatMap((name, side) => onSide(name).map((condition) => ({ ...condition, side })))
    .map((condition) => ({
      ...condition,
      residual: finish(condition.residual),
      slope: condition.slope && finish(condition.slope),
    }))
    .sort((a, b) => (unknowns[a.field].auxiliary?.of ?? a.field) - (unknowns[b.field].auxiliary?.of ?? b.field));
}

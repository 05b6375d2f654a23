// Puts each equation into the form capacity du/dt = div(G) + capacity s, where G and s hold no second derivative. Any second
// derivative that they would hold becomes an auxiliary field, with an equation of the same form.
import { lazy } from "../../core/arrays.js";
import type { Calculus } from "../../expressions/calculus.js";
import { MOST_NESTED, nestedTooDeep } from "../../expressions/limits.js";
import {
  add,
  apply,
  divide,
  dot,
  FIELDS,
  field,
  isConstant,
  length,
  multiply,
  ONE,
  type Scalar,
  subtract,
  sum,
  TIME,
  type Triple,
  triple,
  ZERO,
} from "../../expressions/scalar.js";
import { identities, reachable } from "../../expressions/traverse.js";
import type { Auxiliary, ShapeSymbols, Unknown, WeakForm } from "../contract.js";
import { type Balance, balancer, type FluxTerm, wholeFlux } from "./balance.js";
import { Conductivity, slopesIn, withoutSlopes } from "./conduction.js";
import { FirstOrder } from "./first-order.js";
import { upwindingOf } from "./upwind.js";

const SWITCHES = ["select", "sign", "floor", "mod", "less", "atMost", "equal"];
/** A flux whose part along the normal is below this share of it is tangential, but for the error of a mesh's normals. */
const TANGENTIAL = { exact: 1e-9, estimated: 0.05 };

export const mayJump = (expression: Scalar) =>
  reachable([expression]).some((node) => node.op === "primitive" && SWITCHES.includes(node.name));

export class WeakEquations {
  /** The problem's fields, and then the auxiliary ones that have been asked for. */
  readonly unknowns: Unknown[];
  readonly firstOrder: FirstOrder;
  private readonly balanceOf: (equation: Scalar) => Balance;
  private readonly identityOf = identities();
  private readonly auxiliaries = new Map<string, number>();
  private readonly fieldCount: number;

  /** The equations are as they were written, by the calculus `formal`. */
  constructor(
    fields: readonly Unknown[],
    private readonly shape: ShapeSymbols,
    private readonly calculi: { formal: Calculus; actual: Calculus },
  ) {
    this.unknowns = [...fields];
    this.fieldCount = fields.length;
    this.balanceOf = balancer(calculi.formal);
    this.firstOrder = new FirstOrder(calculi.actual, (divergence) => this.auxiliaryFor(divergence));
    this.complete();
  }

  /** Gives a weak form to each unknown that has none yet. That may add further unknowns. */
  complete(): void {
    for (let index = 0; index < this.unknowns.length; index++) {
      if (this.unknowns.length > this.fieldCount * MOST_NESTED) throw nestedTooDeep();
      const unknown = this.unknowns[index];
      if (!unknown.weak) this.unknowns[index] = { ...unknown, weak: this.weakFormOf(unknown.equation, index) };
    }
  }

  private auxiliaryFor(divergence: Scalar): Scalar {
    const [{ flux: written }] = this.balanceOf(divergence).terms;
    const flux = triple((axis) => this.firstOrder.of(written[axis]));
    const key = flux.map(this.identityOf).join();
    const index = this.auxiliaries.get(key) ?? this.unknowns.length;
    if (index < this.unknowns.length) return field(index);
    const auxiliary = this.describe(flux);
    const name = `${auxiliary.derivative === "lap" ? "lap" : `div${index}`}(${this.unknowns[auxiliary.of]?.name ?? ""})`;
    this.auxiliaries.set(key, index);
    this.unknowns.push({ name, equation: subtract(divergence, field(index)), isSteady: true, auxiliary });
    return field(index);
  }

  /** A flux that is just the gradient of a field makes that field's Laplacian, which a condition may speak of. */
  private describe(flux: Triple): Auxiliary {
    const [of = 0] = slopesIn(flux);
    const gradient = this.calculi.formal.gradient(field(of));
    const isGradient = flux.every((component, axis) => this.identityOf(component) === this.identityOf(gradient[axis]));
    return { derivative: isGradient ? "lap" : "value", of };
  }

  private weakFormOf(equation: Scalar, index: number): WeakForm {
    const { of } = this.firstOrder;
    const balance = this.balanceOf(equation);
    const [only, ...others] = balance.terms;
    const hasCapacity = only && others.length === 0 && this.isCapacity(of(only.factor));
    const { flux, source } = hasCapacity ? { flux: only.flux, source: balance.source } : this.underDivergence(balance);
    const form = {
      flux: triple((axis) => of(flux[axis])),
      capacity: hasCapacity ? divide(ONE, of(only.factor)) : ONE,
      source: of(source),
    };
    form.source = add(form.source, divide(this.curvatureTerm(form.flux), form.capacity));
    return { ...form, upwinding: lazy(() => upwindingOf(form, index, this.firstOrder, this.shape)) };
  }

  /** A fixed, positive factor is divided out. It may jump, as a heat capacity does from one material to the next. */
  private isCapacity(factor: Scalar): boolean {
    return factor !== ONE && !(factor.varies & (TIME | FIELDS)) && this.shape.rangeOf(factor).min > 0;
  }

  /** c div(G) is div(c G) - grad(c) . G. A c that may jump has no gradient, so its term stays in the source. */
  private underDivergence({ terms, source }: Balance): { flux: Triple; source: Scalar } {
    const { formal } = this.calculi;
    const isSmooth = ({ factor }: FluxTerm) => !mayJump(factor);
    const sources = terms.map((term) =>
      isSmooth(term)
        ? subtract(ZERO, dot(formal.gradient(term.factor), term.flux))
        : multiply(term.factor, this.auxiliaryFor(formal.divergence(term.flux))),
    );
    return { flux: wholeFlux({ terms: terms.filter(isSmooth), source }), source: sum([source, ...sources]) };
  }

  /** On a surface, div(G) is the divergence of G's tangential part, plus div(n) n . G. Only the first is a flow along it. */
  private curvatureTerm(flux: Triple): Scalar {
    const { shape, calculi } = this;
    const { normal } = calculi.formal;
    const isOfGradients = () =>
      withoutSlopes(flux, slopesIn(flux)).every((component) => isConstant(component, 0)) &&
      slopesIn(flux).every((index) => new Conductivity(flux, index, shape.space.axes).isIsotropic);
    if (shape.space.isFlat || isOfGradients()) return ZERO;
    const across = dot(normal, flux);
    const tolerance = calculi.actual.normal[0].op === "data" ? TANGENTIAL.estimated : TANGENTIAL.exact;
    if (!(shape.rangeOf(apply("abs", across)).max > tolerance * shape.rangeOf(length(flux)).max)) return ZERO;
    return multiply(calculi.actual.divergence(calculi.actual.normal), across);
  }
}

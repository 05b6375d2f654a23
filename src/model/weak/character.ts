// What kind of equations a model has, as far as that bears on the choice of an operator.
import { partial } from "../../expressions/chain-rule.js";
import { FIELDS, isConstant, multiply, type Scalar, type Triple, triple } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import type { WeakForm, WeakModel } from "../contract.js";
import { bySlope, Conductivity, slopesIn, withoutSlopes } from "./conduction.js";

const byField = (index: number) => partial((node) => node.op === "field" && node.index === index);

export class Character {
  readonly forms: WeakForm[];
  /** The fields that are stepped in time. */
  readonly evolving: number[];

  constructor(
    private readonly model: WeakModel,
    private readonly axes: number,
  ) {
    this.forms = model.unknowns.map(({ weak }) => weak as WeakForm);
    this.evolving = [...model.fields.keys()].filter((index) => !model.unknowns[index].isSteady);
  }

  /** The fluxes that hold a gradient. */
  get diffusiveFluxes(): Triple[] {
    return this.forms.map(({ flux }) => flux).filter((flux) => slopesIn(flux).length > 0);
  }

  /** Whether a flux holds a second derivative itself, and not its gradient. */
  get isOfThirdOrder(): boolean {
    const auxiliaries = [...this.forms.keys()].slice(this.model.fields.length);
    return auxiliaries.some((index) =>
      this.forms.some(({ flux }) => flux.map(byField(index)).some((slope) => !isConstant(slope, 0))),
    );
  }

  get isAnisotropic(): boolean {
    return this.conductivities().some(({ isIsotropic }) => !isIsotropic);
  }

  /** The conductivities that depend on the fields. */
  get nonlinearConductivities(): Scalar[] {
    return this.conductivities().flatMap(({ entries }) => entries.flat().filter(({ varies }) => varies & FIELDS));
  }

  /** Whether a field is driven by the second derivatives of another that it drives in turn, and neither diffuses. */
  get hasUndampedWaves(): boolean {
    return this.pairs().some(([i, j]) => this.drives(j, i) && !this.drives(i, i) && this.follows(j, i));
  }

  /** The same, where the first of them diffuses too. */
  get hasDampedWaves(): boolean {
    return this.pairs().some(([i, j]) => this.drives(j, i) && this.follows(j, i));
  }

  /** For each pair of fields, K_ij K_ji and K_ii K_jj. Where their sum is negative, a mode turns faster than it decays. */
  get crossProducts(): [Scalar, Scalar][] {
    const entry = (i: number, j: number) => new Conductivity(this.forms[i].flux, j, this.axes).entries[0][0];
    return this.pairs()
      .filter(([i, j]) => i < j && this.drives(i, j) && this.drives(j, i))
      .map(([i, j]) => [multiply(entry(i, j), entry(j, i)), multiply(entry(i, i), entry(j, j))]);
  }

  /** The velocity at which a field's flux carries it, beside its diffusion; but for the sign. */
  driftOf(index: number): Triple {
    const drift = withoutSlopes(this.forms[index].flux, [index]);
    return triple((axis) => byField(index)(drift[axis]));
  }

  /** The same for transport that is written outside the flux, as dot(w, grad(u)) is. */
  transportOf(index: number): Triple {
    return triple((axis) => bySlope(index, axis)(this.forms[index].source));
  }

  /** Whether the flux of `to` holds a derivative of `from`. */
  drives(from: number, to: number): boolean {
    const rootOf = (index: number): number => {
      const { auxiliary } = this.model.unknowns[index];
      return auxiliary && auxiliary.of < index ? rootOf(auxiliary.of) : index;
    };
    return slopesIn(this.forms[to].flux).some((index) => rootOf(index) === from);
  }

  /** Whether a field does not diffuse, and its equation holds the leader. */
  private follows(index: number, leader: number): boolean {
    const nodes = reachable([this.model.unknowns[index].equation]);
    return !this.drives(index, index) && nodes.some((node) => node.op === "field" && node.index === leader);
  }

  private pairs(): [number, number][] {
    const driven = this.evolving.filter((index) => slopesIn(this.forms[index].flux).length > 0);
    return driven.flatMap((i) => this.evolving.flatMap((j): [number, number][] => (i === j ? [] : [[i, j]])));
  }

  private conductivities(): Conductivity[] {
    return this.forms.flatMap(({ flux }) => slopesIn(flux).map((index) => new Conductivity(flux, index, this.axes)));
  }
}

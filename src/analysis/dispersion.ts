// The linear theory of patterns (Turing 1952): how fast a small wave on a uniform state grows, by its wavelength.
import { Matrix } from "ml-matrix";
import { guarded } from "../core/plugin.js";
import { PRIMITIVES } from "../expressions/primitives.js";
import { type Derivative, field, type Scalar } from "../expressions/scalar.js";
import { pass } from "../expressions/traverse.js";
import { eigensystem, singularSystem } from "../linalg/decompositions.js";
import type { Auxiliary } from "../model/contract.js";

/** Where and when the equations are looked at. */
export interface Site {
  time: number;
  /** The shape's length, area or volume; and the square of its size. */
  measure: number;
  area: number;
  auxiliaries: readonly Auxiliary[];
  /** The value there of a coordinate or of data. */
  given(node: Scalar): number;
}

export interface PatternScale {
  /** `turing`: that of the fastest growing wave. `diffusion`: none grows, and this is where diffusion matches reaction. */
  kind: "turing" | "diffusion";
  wavelength: number;
  /** Of the fastest growing wave. */
  growthRate?: number;
}

type Values = (node: Scalar) => number;

/** The equations' parts at a uniform state, or, given `wave`, at the crest of a wave of lap = -mu on that state. */
function valuesAt(site: Site, state: readonly number[], wave?: { mu: number; base: Values }): Values {
  const curvature = (node: Scalar) => (wave ? -wave.mu * (value(node) - wave.base(node)) : 0);
  // The wave runs along x.
  const bent = (derivative: Derivative, node: Scalar) =>
    derivative === "lap" || derivative === "dxx" ? curvature(node) : 0;
  const auxiliary = ({ derivative, of }: Auxiliary) => bent(derivative, field(of));
  const value: Values = pass((node) => {
    const [a, b] = node.args;
    switch (node.op) {
      case "constant":
        return node.value;
      case "time":
        return site.time;
      case "field":
        return state[node.index] ?? auxiliary(site.auxiliaries[node.index - state.length]);
      case "primitive":
        return Reflect.apply(PRIMITIVES[node.name], undefined, node.args.map(value));
      case "user":
        return guarded(`the function ${node.callee.name}`, node.callee.call)(...node.args.map(value));
      case "derivative":
        return bent(node.derivative, a);
      case "diffusion":
        return (wave?.base ?? value)(a) * curvature(b);
      case "integral":
        return site.measure * (wave?.base ?? value)(a);
      default:
        return site.given(node);
    }
  });
  return value;
}

/** Reaction-diffusion equations at one site. */
export class Dispersion {
  constructor(
    private readonly equations: readonly Scalar[],
    private readonly site: Site,
  ) {}

  /** The scale of the patterns that can grow from about the state `start`, if the equations make any. */
  patternScale(start: readonly number[]): PatternScale | undefined {
    const steady = this.steadyState(start);
    return (steady && this.fastestWave(steady)) ?? this.diffusionLength(start);
  }

  /** The matrix that a small wave of lap = -mu obeys, by central differences. */
  private symbol(state: readonly number[], mu: number): Matrix {
    const base = valuesAt(this.site, state);
    const columns = state.map((level, j) => {
      const step = 1e-5 * (Math.abs(level) + 1e-2 * Math.max(...state.map(Math.abs), 1e-2));
      const [up, down] = [step, -step].map((shift) => valuesAt(this.site, state.with(j, level + shift), { mu, base }));
      return this.equations.map((equation) => (up(equation) - down(equation)) / (2 * step));
    });
    return new Matrix(columns).transpose();
  }

  private growth(state: readonly number[], mu: number): number {
    return Math.max(...(eigensystem(this.symbol(state, mu))?.realEigenvalues ?? [Number.NaN]));
  }

  /** Newton's method. Its steps are least-squares ones, since a conservation law makes the matrix singular. */
  private steadyState(start: readonly number[]): number[] | undefined {
    let state = [...start];
    for (let iteration = 0; iteration < 40; iteration++) {
      const rates = this.equations.map(valuesAt(this.site, state));
      const jacobian = this.symbol(state, 0);
      if (!Number.isFinite(jacobian.sum() + Math.hypot(...rates))) return undefined;
      if (Math.hypot(...rates) <= 1e-9 * jacobian.norm() * (1e-3 + Math.hypot(...state))) return state;
      const step = singularSystem(jacobian)?.solve(Matrix.columnVector(rates)).to1DArray();
      if (!step) return undefined;
      state = state.map((level, k) => level - step[k]);
    }
    return undefined;
  }

  /** A scan over wavelengths from 1e-8 to 1e8 times the shape's size, then finer ones around the best. */
  private fastestWave(state: readonly number[]): PatternScale | undefined {
    const scan = (centre: number, step: number, reach: number) => {
      const mus = Array.from({ length: 2 * reach + 1 }, (_, k) => centre * 10 ** (step * (k - reach)));
      const rates = mus.map((mu) => this.growth(state, mu));
      const best = rates.indexOf(Math.max(...rates));
      return { mu: mus[best], rate: rates[best], ends: Math.max(rates[0], rates[2 * reach]) };
    };
    const coarse = scan(1 / this.site.area, 0.2, 80);
    const { mu, rate } = coarse.mu ? scan(scan(coarse.mu, 0.02, 10).mu, 0.002, 10) : coarse;
    const isPeak = rate > 0 && rate - coarse.ends > 1e-3 * rate;
    return isPeak ? { kind: "turing", wavelength: (2 * Math.PI) / Math.sqrt(mu), growthRate: rate } : undefined;
  }

  /** Excitable and bistable media make patterns from finite seeds only. Their fronts are about sqrt(D / rate) wide. */
  private diffusionLength(state: readonly number[]): PatternScale | undefined {
    const reaction = this.symbol(state, 0);
    const elsewhere = this.symbol(
      state.map((level) => 1.5 * level + 0.1),
      0,
    );
    const isNonlinear = Matrix.sub(elsewhere, reaction).norm() > 1e-3 * reaction.norm();
    if (state.length < 2 || !isNonlinear) return undefined;
    const probe = 1 / this.site.area;
    const diffusivities = Matrix.sub(reaction, this.symbol(state, probe)).div(probe).diag();
    const mus = diffusivities.map((diffusivity, k) =>
      diffusivity > 0 ? Math.abs(reaction.get(k, k)) / diffusivity : 0,
    );
    const mu = Math.max(...mus);
    return mu > 0 ? { kind: "diffusion", wavelength: (2 * Math.PI) / Math.sqrt(mu) } : undefined;
  }
}

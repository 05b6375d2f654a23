import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { compile, type Host, type Program } from "../expressions/compile.js";
import { coefficientsOf, expressionOf, type LinearTerm, orderOf, splitLinear } from "../expressions/linear.js";
import { type Scalar, sum, TIME } from "../expressions/scalar.js";
import type { System } from "../integrators/contract.js";
import { spectralRadius } from "../linalg/arnoldi.js";
import type { Workspace } from "../linalg/workspace.js";
import type { AddRates, Discretization } from "../stabilizers/contract.js";
import type { Layout } from "./layout.js";
import { type LinearBlock, linearBlocks } from "./linear-block.js";

/**
 * Sorts an equation's terms. Linear ones of second or higher order are stiff. Linear first-order ones with steady
 * coefficients are folded into one matrix, which saves two products in three. The rest runs as compiled loops.
 */
function sortTerms(equation: Scalar) {
  const { terms, rest } = splitLinear(equation);
  const stiff = terms.filter((term) => orderOf(term) >= 2);
  const isSteady = (term: LinearTerm) => coefficientsOf(term).every(({ varies }) => !(varies & TIME));
  const folded = terms.filter((term) => orderOf(term) === 1 && isSteady(term));
  const others = terms.filter((term) => !stiff.includes(term) && !folded.includes(term));
  return { stiff, folded, rest: sum([rest, ...others.map(expressionOf)]) };
}

/** The equations of all fields as du/dt = A u + N(u, t). */
export class PdeSystem implements System {
  readonly size: number;
  private readonly stiff: LinearBlock[];
  private readonly folded: LinearBlock[];
  private readonly rest: Program;
  /** The fields that no stiff block covers. */
  private readonly mild: number[];
  private readonly workspace: Workspace;

  constructor(
    readonly layout: Layout,
    equations: readonly Scalar[],
    /** Further explicit terms, from stabilizers and from code. */
    private readonly extras: readonly AddRates[],
    discretization: Discretization,
    host: Host,
    start: number,
  ) {
    const sorted = equations.map(sortTerms);
    const blocksOf = (kind: "stiff" | "folded") =>
      linearBlocks(
        sorted.map((terms) => terms[kind]),
        discretization,
        host,
        start,
      );
    this.size = layout.size;
    this.workspace = discretization.workspace;
    this.stiff = blocksOf("stiff");
    this.folded = blocksOf("folded");
    this.rest = compile(
      sorted.map(({ rest }) => rest),
      host,
    );
    this.mild = [...equations.keys()].filter((k) => !this.stiff.some(({ first, last }) => first <= k && k <= last));
  }

  readonly rate = (out: Float64Array, state: Float64Array, time: number): void => {
    this.explicitRate(out, state, time);
    this.applyBlocks(this.stiff, out, state, time, 1);
  };

  readonly implicitRate = (out: Float64Array, state: Float64Array, time: number): void => {
    for (const index of this.mild) this.layout.list(out)[index].fill(0);
    this.applyBlocks(this.stiff, out, state, time, 0);
  };

  readonly explicitRate = (out: Float64Array, state: Float64Array, time: number): void => {
    const { layout } = this;
    this.rest(layout.list(out), layout.list(state), time);
    this.applyBlocks(this.folded, out, state, time, 1);
    for (const addRates of this.extras) addRates(layout.named(out), layout.named(state), time);
  };

  readonly solve = (x: Float64Array, b: Float64Array, shift: number, time: number, tolerance = 1e-12): number => {
    const { layout } = this;
    for (const index of this.mild) this.workspace.combine(layout.list(x)[index], [1], [layout.list(b)[index]]);
    let best = 1;
    for (const block of this.stiff) {
      const miss = block.solve(layout.span(x, block), layout.span(b, block), shift, time, tolerance);
      best = Math.min(best, miss ?? 1);
      if (miss !== undefined) continue;
      const names = layout.names.slice(block.first, block.last + 1).join(", ");
      throw new StippleError("SOLVER_FAILED", `the implicit step for ${names} did not converge at t = ${short(time)}`, {
        remedy: "Check that no diffusivity is negative. Then use a shorter dt, or leave dt out.",
      });
    }
    return best;
  };

  /** The spectral radii of A, and of the Jacobian of N by finite differences. */
  stiffness(state: Float64Array, time: number): { implicit: number; explicit: number } {
    return this.workspace.borrow((scratch) => {
      const [base, moved] = scratch.vectors(2, this.size);
      const nudge = 1e-7 * (scratch.norm(state) || 1);
      this.explicitRate(base, state, time);
      const explicit = spectralRadius(scratch, this.size, (out, direction) => {
        scratch.combine(moved, [1, nudge], [state, direction]);
        this.explicitRate(out, moved, time);
        scratch.combine(out, [1 / nudge, -1 / nudge], [out, base]);
      });
      const implicit = spectralRadius(scratch, this.size, (out, direction) => this.implicitRate(out, direction, time));
      // A nudge may leave a function's domain, as with sqrt(u) at u = 0; nothing is known then.
      return { implicit: implicit || 0, explicit: explicit || 0 };
    });
  }

  private applyBlocks(blocks: LinearBlock[], out: Float64Array, state: Float64Array, time: number, keep: number): void {
    for (const block of blocks) block.apply(this.layout.span(out, block), this.layout.span(state, block), time, keep);
  }
}

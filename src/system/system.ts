import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { compile } from "../expressions/compile.js";
import type { IntegratorContext, Shortcuts, System } from "../integrators/contract.js";
import { fastestMode, magnitude } from "../linalg/arnoldi.js";
import type { Workspace } from "../linalg/workspace.js";
import type { Equations } from "../model/model.js";
import type { AddRates, Discretization, LinearRate } from "../stabilizers/contract.js";
import { blocksOf, type Group } from "./blocks.js";
import type { Constraints } from "./constraints.js";
import type { EvaluationPoints } from "./evaluation-points.js";
import type { Layout, Span } from "./layout.js";
import type { LinearBlock } from "./linear-block.js";
import { partsOf, type RowTerm } from "./rows.js";
import { type AddParts, compileParts } from "./terms.js";

/** Constraints that are not linear are iterated, until their load changes by less than this. */
const [SETTLED, MOST_ROUNDS] = [1e-11, 60];

export interface SystemOptions {
  /** Further explicit terms, from stabilizers and from code. */
  extras?: readonly AddRates[];
  /** Those that are added before a mass matrix is solved for. */
  loads?: readonly AddRates[];
  linear?: readonly LinearRate[];
  start?: number;
  /** Whether the step will not change. */
  isFixed?: boolean;
  /** Whether states are changed between steps. */
  isTouchedUp?: boolean;
}

/**
 * The equations of all fields as du/dt = A u + N(u, t). Integrators never see the constraints: a state is closed before
 * any rate is taken of it, so whatever they do to the unknowns that are tied does not matter.
 */
export class PdeSystem implements System {
  readonly size: number;
  readonly cachesProducts: boolean;
  private readonly groups: Group[];
  private readonly closures: Constraints[];
  private readonly folded: LinearBlock[];
  private readonly setRests: AddParts;
  private readonly extras: readonly AddRates[];
  private readonly loads: readonly AddRates[];
  private readonly linear: readonly LinearRate[];
  private readonly workspace: Workspace;
  private readonly copy = lazy(() => this.workspace.vector(this.size));

  constructor(
    readonly layout: Layout,
    model: Equations,
    sites: EvaluationPoints,
    discretization: Discretization,
    { extras = [], loads = [], linear = [], start = 0, isFixed = false, isTouchedUp = false }: SystemOptions = {},
  ) {
    const parts = partsOf(model, sites, discretization, start);
    const { groups, folded, rests } = blocksOf(parts, model.unknowns, layout, discretization, {
      linear,
      start,
      isFixed,
    });
    this.size = layout.size;
    this.workspace = discretization.workspace;
    this.extras = extras;
    [this.loads, this.linear] = [loads, linear];
    this.groups = groups;
    this.folded = folded;
    this.closures = groups.flatMap(({ closure }) => closure ?? []);
    this.cachesProducts = !isTouchedUp && this.closures.length === 0 && groups.every(({ stiff }) => !stiff?.varies);
    this.setRests = this.compileRests([...rests, ...parts.inflows]);
  }

  readonly rate = (out: Float64Array, state: Float64Array, time: number): void =>
    this.evaluate(out, state, time, true, true);
  readonly implicitRate = (out: Float64Array, state: Float64Array, time: number): void =>
    this.evaluate(out, state, time, true, false);
  readonly explicitRate = (out: Float64Array, state: Float64Array, time: number): void =>
    this.evaluate(out, state, time, false, true);

  /** Without the extra terms. */
  plainRate(out: Float64Array, state: Float64Array, time: number): void {
    this.evaluate(out, state, time, true, true, false);
    const [rates, fields] = [this.layout.named(out), this.layout.named(state)];
    for (const { field, matrix, factor } of this.linear)
      matrix.multiply(rates[field], fields[field], -factor, rates[field], 1);
  }

  readonly solve = (
    x: Float64Array,
    b: Float64Array,
    shift: number,
    time: number,
    tolerance = 1e-12,
    { share, cachedProduct, isProductKnown, shifts }: Shortcuts = {},
  ): number => {
    const { layout, groups } = this;
    for (const group of groups)
      if (!group.stiff) this.workspace.combine(layout.span(x, group), [1], [layout.span(b, group)]);
    const isCoupled = groups.some(({ stiff, closure }) => stiff && closure?.readsFields);
    let best: number | undefined;
    this.settle(x, time, isCoupled ? groups : groups.filter(({ stiff }) => stiff), tolerance, (group) => {
      const shortcuts = { share, cachedProduct: cachedProduct && layout.span(cachedProduct, group), isProductKnown };
      const miss = group.stiff
        ? group.stiff.solve(
            layout.span(x, group),
            layout.span(b, group),
            shifts?.[group.first] ?? shift,
            time,
            tolerance,
            shortcuts,
          )
        : 1;
      if (!group.stiff) group.closure?.close(x, time);
      if (miss === undefined) throw this.failure(`the implicit step for ${this.namesOf(group)} did not converge`, time);
      best = isCoupled ? (best ?? miss) : Math.min(best ?? 1, miss);
    });
    return Math.min(best ?? 1, 1);
  };

  /** The fields that are solved for together. */
  get spans(): readonly Span[] {
    return this.groups;
  }

  /** Makes a state meet its constraints. */
  constrain(state: Float64Array, time: number): void {
    if (this.closures.length > 0)
      this.settle(state, time, this.groups, SETTLED, ({ closure }) => closure?.close(state, time));
  }

  /** Takes out of a change of state what the constraints would undo. */
  mask(change: Float64Array): void {
    for (const closure of this.closures) closure.mask(change);
  }

  /** The spectral radii of the Jacobians of A u and of N, by finite differences. Each is found when it is first read. */
  stiffness(state: Float64Array, time: number): ReturnType<IntegratorContext["stiffness"]> {
    const [implicit, explicit] = [this.implicitRate, this.explicitRate].map((rate) =>
      lazy(() =>
        this.workspace.borrow((scratch) => {
          const [base, moved] = scratch.vectors(2, this.size);
          const nudge = 1e-7 * (scratch.norm(state) || 1);
          rate(base, state, time);
          return fastestMode(scratch, this.size, (out, direction) => {
            scratch.combine(moved, [1, nudge], [state, direction]);
            rate(out, moved, time);
            scratch.combine(out, [1 / nudge, -1 / nudge], [out, base]);
          });
        }),
      ),
    );
    // A nudge may leave a function's domain, as with sqrt(u) at u = 0; nothing is known then.
    return {
      get implicit() {
        return magnitude(implicit()) || 0;
      },
      get explicit() {
        return magnitude(explicit()) || 0;
      },
      get isDispersive() {
        return Math.abs(implicit().imaginary) > Math.abs(implicit().real);
      },
    };
  }

  private evaluate(
    out: Float64Array,
    given: Float64Array,
    time: number,
    isImplicit: boolean,
    isExplicit: boolean,
    hasExtras = isExplicit,
  ): void {
    const { layout } = this;
    const state = this.closures.length > 0 ? this.copy() : given;
    if (state !== given) this.workspace.combine(state, [1], [given]);
    this.constrain(state, time);
    if (isExplicit) this.setRests(out, layout.list(state), time);
    else out.fill(0);
    for (const block of isExplicit ? this.folded : [])
      block.apply(layout.span(out, block), layout.span(state, block), time, 1);
    for (const group of isImplicit ? this.groups : [])
      group.stiff?.apply(layout.span(out, group), layout.span(state, group), time, 1);
    for (const addLoads of hasExtras ? this.loads : []) addLoads(layout.named(out), layout.named(state), time);
    for (const closure of this.closures) closure.solveMass(out);
    for (const addRates of hasExtras ? this.extras : []) addRates(layout.named(out), layout.named(state), time);
    this.workspace.halo.exchange(out);
  }

  /** Has `improve` meet each group's constraints, and again for as long as that changes their loads. */
  private settle(
    state: Float64Array,
    time: number,
    groups: readonly Group[],
    tolerance: number,
    improve: (group: Group) => void,
  ): void {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      let isSettled = true;
      for (const group of groups) {
        if (round > 0 && !group.closure?.readsFields) continue;
        const change = group.closure?.updateLoad(state, time) ?? 0;
        if (round > 0 && !(change > Math.max(tolerance, SETTLED))) continue;
        improve(group);
        isSettled = false;
      }
      if (isSettled) return;
    }
    throw this.failure("the boundary conditions or steady fields, which are not linear, did not settle", time);
  }

  /** Where every row is an equation at a node, one loop writes them all. */
  private compileRests(parts: readonly RowTerm[]): AddParts {
    const { layout, workspace } = this;
    if (parts.length === layout.names.length && parts.every(({ spread }) => !spread)) {
      const program = compile(
        parts.map(({ expression }) => expression),
        parts[0].sites,
      );
      return (out, fields, time) => program(layout.list(out), fields, time);
    }
    const add = compileParts(parts, workspace);
    return (out, fields, time) => add(out.fill(0), fields, time);
  }

  private namesOf({ first, last }: Group): string {
    return this.layout.names.slice(first, last + 1).join(", ");
  }

  private failure(what: string, time: number): StippleError {
    const remedy = "Check that no diffusivity is negative. Then use a shorter dt, or leave dt out.";
    return new StippleError("SOLVER_FAILED", `${what} at t = ${short(time)}`, { remedy });
  }
}

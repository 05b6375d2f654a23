// A system as integrators see it: du/dt = A u + N(u, t), with a stiff linear part and the rest. They never see its constraints.
// Those are imposed on a state before any rate is taken of it, so it does not matter what a step does to the tied unknowns.
import { lazy } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { short } from "../../core/format.js";
import { compile } from "../../expressions/compile.js";
import type { Shortcuts, Stiffness, System } from "../../integrators/contract.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { AddRates } from "../../stabilizers/contract.js";
import type { FieldGroup, Layout } from "../layout.js";
import type { PdeSystem } from "../system.js";
import { type AddTerms, compileTerms, type RowTerm } from "../terms.js";
import { type Block, type BlockOptions, blocksOf } from "./blocks.js";
import type { Constraints } from "./constraints.js";
import type { LinearBlock } from "./linear-block.js";
import { stiffGrowthOf, stiffnessOf } from "./stiffness.js";

/** Constraints that are not linear are iterated, until their load changes by less than this: a little above the solvers' error. */
const SETTLED = 1e-11;
/** Enough for an iteration that gains a digit in five rounds. */
const MOST_ROUNDS = 60;

export interface SplitOptions extends Partial<BlockOptions> {
  /** Further explicit terms, from stabilizers and from code. */
  extraRates?: readonly AddRates[];
  /** Those that are added before a mass matrix is solved for. */
  extraLoads?: readonly AddRates[];
  /** Whether states are changed between steps. */
  isTouchedUp?: boolean;
  hasWaves?: boolean;
  /** Meets the constraints where repeated substitution fails, and returns whether it did. */
  settle?(state: Float64Array, time: number): boolean;
}

/** Which terms a rate holds. */
interface Selection {
  implicit: boolean;
  explicit: boolean;
  extras: boolean;
}
const ALL: Selection = { implicit: true, explicit: true, extras: true };
const IMPLICIT: Selection = { implicit: true, explicit: false, extras: false };
const EXPLICIT: Selection = { implicit: false, explicit: true, extras: true };
const PLAIN: Selection = { implicit: true, explicit: true, extras: false };

function failure(what: string, time: number): StippleError {
  const remedy = "Check that no diffusivity is negative. Then use a shorter dt, or leave dt out.";
  return new StippleError("SOLVER_FAILED", `${what} at t = ${short(time)}`, { remedy });
}

const unsettled = (time: number) =>
  failure("the boundary conditions or steady fields, which are not linear, did not settle", time);

export class SplitSystem implements System {
  readonly layout: Layout;
  readonly size: number;
  readonly cachesProducts: boolean;
  readonly isPenalised: boolean;
  private readonly workspace: Workspace;
  private readonly blocks: Block[];
  private readonly constraints: Constraints[];
  private readonly advective: LinearBlock[];
  private readonly setRests: AddTerms;
  private readonly addReactions: AddTerms;
  private readonly isWeak: boolean;
  private readonly copy = lazy(() => this.workspace.vector(this.size));
  private readonly backup = lazy(() => this.workspace.vector(this.size));

  constructor(
    system: PdeSystem,
    private readonly options: SplitOptions = {},
  ) {
    const { linear = [], isFixed = false, isTouchedUp = false } = options;
    const { blocks, advective, rests } = blocksOf(system, { linear, isFixed });
    this.layout = system.context.layout;
    this.size = this.layout.size;
    this.workspace = this.layout.workspace;
    this.blocks = blocks;
    this.advective = advective;
    this.constraints = blocks.flatMap(({ constraints }) => constraints ?? []);
    this.cachesProducts = !isTouchedUp && this.constraints.length === 0 && blocks.every(({ stiff }) => !stiff?.varies);
    this.setRests = this.compileRests([...rests, ...system.rows.inflows]);
    this.addReactions = compileTerms(
      system.rows.reactions.map((term) => ({ ...term, spread: undefined })),
      this.workspace,
    );
    const { discretization, model } = system.context;
    this.isPenalised = discretization.operators.dofs.pointWeights !== undefined && model.conditions.length > 0;
    this.isWeak = discretization.operators.space !== undefined;
  }

  readonly rate: System["rate"] = (out, state, time) => this.evaluate(out, state, time, ALL);
  readonly implicitRate: System["rate"] = (out, state, time) => this.evaluate(out, state, time, IMPLICIT);
  readonly explicitRate: System["rate"] = (out, state, time) => this.evaluate(out, state, time, EXPLICIT);

  /** The rate without what stabilizers and code add. */
  plainRate(out: Float64Array, state: Float64Array, time: number): void {
    this.evaluate(out, state, time, PLAIN);
    const rates = this.layout.named(out);
    const fields = this.layout.named(state);
    for (const { field, matrix, factor } of this.options.linear ?? [])
      matrix.multiply(rates[field], fields[field], -factor, rates[field], 1);
  }

  readonly solve = (
    x: Float64Array,
    b: Float64Array,
    shift: number,
    time: number,
    tolerance = 1e-12,
    shortcuts: Shortcuts = {},
  ): number => {
    const { layout, blocks } = this;
    for (const { group, stiff } of blocks) {
      for (const field of stiff ? [] : group.fields)
        this.workspace.combine(layout.list(x)[field], [1], [layout.list(b)[field]]);
    }
    // If a load reads the fields, the blocks are solved in turn until they agree, and the first solve had the caller's guess.
    const isIterated = blocks.some(({ stiff, constraints }) => stiff && constraints?.readsFields);
    let best: number | undefined;
    const isSettled = this.settle(
      x,
      time,
      isIterated ? blocks : blocks.filter(({ stiff }) => stiff),
      tolerance,
      ({ group, stiff, constraints }) => {
        if (!stiff) constraints?.impose(x, time);
        const miss = stiff
          ? stiff.solve(x, b, shortcuts.shifts?.[group.fields[0]] ?? shift, time, tolerance, shortcuts)
          : 1;
        if (miss === undefined) throw failure(`the implicit step for ${group.names} did not converge`, time);
        best = isIterated ? (best ?? miss) : Math.min(best ?? 1, miss);
      },
    );
    if (!isSettled) throw unsettled(time);
    return Math.min(best ?? 1, 1);
  };

  /** The fields that are solved for together. */
  get groups(): FieldGroup[] {
    return this.blocks.map(({ group }) => group);
  }

  /** Makes a state meet its constraints. */
  constrain(state: Float64Array, time: number): void {
    if (this.constraints.length === 0) return;
    const substitute = () =>
      this.settle(state, time, this.blocks, SETTLED, ({ constraints }) => constraints?.impose(state, time));
    if (!this.constraints.some(({ readsFields }) => readsFields)) return void substitute();
    const given = this.backup();
    given.set(state);
    if (substitute() && Number.isFinite(this.workspace.norm(state))) return;
    state.set(given);
    if (Number.isFinite(this.workspace.norm(given)) && !this.options.settle?.(state, time)) throw unsettled(time);
  }

  /** The same for initial values. With a mass matrix, a value on the wall would move the nodes beside it; these stay as given. */
  constrainStart(state: Float64Array, time: number): void {
    const given = this.isWeak ? state.slice() : undefined;
    this.constrain(state, time);
    if (!given) return;
    for (const constraints of this.constraints) constraints.restoreFree(state, given);
    this.constrain(state, time);
  }

  /** A state that meets them: the given one if there are none, and otherwise a copy, which the next call reuses. */
  constrained(given: Float64Array, time: number): Float64Array {
    if (this.constraints.every(({ isEmpty }) => isEmpty)) return given;
    this.workspace.combine(this.copy(), [1], [given]);
    this.constrain(this.copy(), time);
    return this.copy();
  }

  /** In weak form, turns loads on the rows into rates of the unknowns. */
  solveMass(rows: Float64Array): void {
    if (!this.isWeak) return;
    for (const constraints of this.constraints) constraints.solveMass(rows);
    this.workspace.halo.exchange(rows);
  }

  /** Takes out of a change of state what the constraints would undo. */
  mask(change: Float64Array): void {
    for (const constraints of this.constraints) constraints.mask(change);
  }

  stiffness(state: Float64Array, time: number): Stiffness {
    return stiffnessOf(this, this.workspace, state, time, this.options.hasWaves);
  }

  /** Of a mode that the stiff terms make grow. A condition that is not linear may fail on the arbitrary states of the search. */
  stiffGrowth(state: Float64Array, time: number): number | undefined {
    if (this.constraints.some(({ readsFields }) => readsFields)) return undefined;
    return stiffGrowthOf(this, this.workspace, state, time);
  }

  private evaluate(
    out: Float64Array,
    given: Float64Array,
    time: number,
    { implicit, explicit, extras }: Selection,
  ): void {
    const { layout, options } = this;
    const state = this.constrained(given, time);
    if (explicit) {
      this.setRests(out, layout.list(state), time);
      for (const block of this.advective) block.addProduct(out, state, time);
    } else out.fill(0);
    if (implicit) for (const { stiff } of this.blocks) stiff?.addProduct(out, state, time);
    if (extras) for (const add of options.extraLoads ?? []) add(layout.named(out), layout.named(state), time);
    for (const constraints of this.constraints) constraints.solveMass(out);
    if (explicit) this.addReactions(out, layout.list(state), time);
    if (extras) for (const add of options.extraRates ?? []) add(layout.named(out), layout.named(state), time);
    this.workspace.halo.exchange(out);
  }

  /** Has `improve` meet each block's constraints, and again for as long as that changes their loads. Returns whether it ended. */
  private settle(
    state: Float64Array,
    time: number,
    blocks: readonly Block[],
    tolerance: number,
    improve: (block: Block) => void,
  ): boolean {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      let isSettled = true;
      for (const block of blocks) {
        if (round > 0 && !block.constraints?.readsFields) continue;
        const change = block.constraints?.updateLoad(state, time) ?? 0;
        if (round > 0 && Number.isNaN(change)) return false;
        if (round > 0 && !(change > Math.max(tolerance, SETTLED))) continue;
        improve(block);
        isSettled = false;
      }
      if (isSettled) return true;
    }
    return false;
  }

  /** Where every row is an equation at a node, one loop writes them all. */
  private compileRests(terms: readonly RowTerm[]): AddTerms {
    const { layout, workspace } = this;
    if (terms.length === layout.names.length && terms.every(({ spread }) => !spread)) {
      const program = compile(
        terms.map(({ expression }) => expression),
        terms[0].points,
      );
      return (out, fields, time) => program(layout.list(out), fields, time);
    }
    const add = compileTerms(terms, workspace);
    return (out, fields, time) => add(out.fill(0), fields, time);
  }
}

// The system with its stabilizers and the terms in code, and what those need before and after each step.
import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { guarded } from "../core/plugin.js";
import { isFractional } from "../model/problem.js";
import { isStochastic } from "../model/texts.js";
import { vectorsAmong } from "../model/variables.js";
import type { AddRates, Fields, Stabilizer, StabilizerContext } from "../stabilizers/contract.js";
import type { DiscreteProblem } from "./discrete-problem.js";
import { lazySettler } from "./implicit/settle.js";
import { WholeSystem } from "./implicit/whole-system.js";
import { checkDistributes, checkSupport, type Decision, instantiate } from "./instantiate.js";
import { Noise } from "./noise/increments.js";
import { positivityCheck } from "./positivity.js";
import type { Setup } from "./setup.js";
import { SplitSystem } from "./split/split-system.js";
import { PdeSystem } from "./system.js";
import { tangentialProjection } from "./tangential.js";
import { Waves } from "./waves.js";

/** Hands a stabilizer an array that lasts from step to step. */
export type StabilizerHistory = (length: number, stabilizer: Setup["stabilizers"][number]) => Float64Array;

function codedTerms({ run, discretization }: DiscreteProblem): AddRates[] {
  const { rhs, parameters } = run.setup.problem;
  const culprit = "the problem's rhs";
  return rhs ? [guarded(culprit, guarded(culprit, rhs)({ ...discretization, parameters }))] : [];
}

/** Builds the stabilizers that were asked for, and of the automatic ones those that find themselves needed. */
function stabilizersOf(
  { run: { setup, dt }, model, discretization }: DiscreteProblem,
  situation: Pick<StabilizerContext, "transport" | "start">,
  history: StabilizerHistory,
) {
  const contextFor = (choice: Setup["stabilizers"][number]): StabilizerContext => ({
    ...discretization,
    ...situation,
    history: (length) => history(length, choice),
    momentum: vectorsAmong(model.fields, setup.problem.momentum).flatMap((vector) =>
      vector.map((index) => model.fields[index].name),
    ),
    conserved:
      discretization.geometry.wall || setup.problem.motion || setup.problem.manufacture ? [] : setup.problem.conserved,
    fieldNames: model.unknowns.filter(({ isSteady }) => !isSteady).map(({ name }) => name),
    stepping: { dt, isImplicit: setup.integrator.plugin.implicit ?? false },
  });
  return setup.stabilizers
    .filter((choice) => !choice.ifNeeded || choice.plugin.automatic?.(contextFor(choice)))
    .map((choice) => {
      checkSupport("stabilizers", choice, discretization.geometry);
      if (discretization.geometry.part) checkDistributes("stabilizers", choice);
      return instantiate("stabilizers", choice, contextFor(choice), ["addRates"]);
    });
}

export class StabilizedSystem {
  readonly split: SplitSystem;
  readonly decisions: Decision[];
  /** What the stabilizers save beside the fields. */
  readonly saved: Fields;
  /** Makes the same equations for fully implicit steps. Each has a Jacobian of its own. */
  readonly newWhole: () => WholeSystem;
  /** Of a problem with whiteNoise(), which the rest of this leaves out. */
  readonly noise?: Noise;
  private readonly waves: Waves;
  /** Takes the part along the normal out of the vector fields of a surface, if there are any. */
  readonly project: ReturnType<typeof tangentialProjection>;
  private grows?: boolean;
  private readonly beginHooks: NonNullable<Stabilizer["beginStep"]>[];
  private readonly endHooks: NonNullable<Stabilizer["endStep"]>[];
  private readonly findNotPositive: ReturnType<typeof positivityCheck>;
  private readonly plainRates = lazy(() => this.problem.discretization.workspace.vector(this.split.size));

  /** Stabilizers may fit their strength to the state at the time when this is made. */
  constructor(
    readonly problem: DiscreteProblem,
    state: Float64Array,
    time: number,
    history: StabilizerHistory,
  ) {
    const { setup, dt } = problem.run;
    const start = { fields: problem.layout.named(state), time };
    this.waves = new Waves(problem);
    this.waves.beginStep(start.fields, time);
    const made = stabilizersOf(problem, { transport: this.waves.transport, start }, history);
    const stabilizers = made.map(({ product }) => product);
    this.decisions = made.map(({ decision }) => decision);
    this.saved = Object.assign({}, ...stabilizers.map(({ saved }) => saved));
    this.beginHooks = stabilizers.flatMap(({ beginStep }) => beginStep ?? []);
    this.endHooks = stabilizers.flatMap(({ endStep }) => endStep ?? []);
    this.project = tangentialProjection(problem);
    const [code] = codedTerms(problem);
    const system = new PdeSystem(problem, time);
    const extras = {
      extraRates: [...(code ? [code] : []), ...stabilizers.map(({ addRates }) => addRates)],
      extraLoads: stabilizers.flatMap(({ addLoads }) => addLoads ?? []),
      linear: stabilizers.flatMap(({ linear }) => linear ?? []),
    };
    this.newWhole = () => new WholeSystem(system, { ...extras, code });
    this.split = new SplitSystem(system, {
      ...extras,
      isFixed: dt !== undefined && !isFractional(setup.problem) && !setup.problem.motion,
      isTouchedUp: this.endHooks.length > 0 || this.project !== undefined,
      hasWaves: problem.stability.startsWith("waves"),
      settle: lazySettler(this.newWhole, problem.layout),
    });
    if (isStochastic(setup.problem)) this.noise = new Noise(problem, this.split, system.rows);
    this.findNotPositive = positivityCheck(problem);
  }

  /** Makes the initial values meet the constraints, and checks them. */
  prepare(state: Float64Array, time: number): void {
    this.split.constrainStart(state, time);
    const fault = this.positivityFault(state, time);
    if (fault)
      throw new StippleError("INVALID_VALUE", fault, { key: ["fields"], remedy: "Correct the initial values." });
    this.beginStep(state, time);
  }

  /** Returns whether the stiff terms make a fine mode grow, and warns of that once. */
  checkGrowth(state: Float64Array, time: number): boolean {
    const { report, operators } = this.problem.discretization;
    if (this.grows !== undefined || operators.dofs.test) return this.grows ?? false;
    const rate = this.split.stiffGrowth(state, time);
    this.grows = rate !== undefined;
    if (rate !== undefined)
      report.warn(
        `these equations have a growing mode on these nodes (eigenvalue about +${short(rate, 2)}), so the run will blow up. ` +
          "Check that no diffusivity is negative; if none is, name the operator galerkin.",
      );
    return this.grows;
  }

  beginStep(state: Float64Array, time: number): void {
    const { layout } = this.problem;
    const plainRates = () => {
      this.split.plainRate(this.plainRates(), state, time);
      return layout.named(this.plainRates());
    };
    this.waves.beginStep(layout.named(state), time);
    for (const hook of this.beginHooks) hook({ fields: layout.named(state), time, plainRates });
  }

  /** Completes a new state, and throws if it is not acceptable. */
  endStep(state: Float64Array, time: number, isConstrained = false): void {
    if (!isConstrained) this.split.constrain(state, time);
    for (const hook of this.endHooks) hook(this.problem.layout.named(state), time);
    if (this.endHooks.length > 0) this.split.constrain(state, time);
    this.project?.(state);
    const fault = this.positivityFault(state, time);
    if (!fault) return;
    const remedy = this.problem.model.conservation
      ? "Lower the integrator's cfl or the operator's order; " +
        'or raise the "strength" of residual-viscosity, or use first-order-viscosity.'
      : "Check that every sink vanishes with it. If the equations do keep it positive, use more nodes, or shorter steps.";
    throw new StippleError("BLOW_UP", fault, { remedy });
  }

  /** The least time in which a wave crosses a node's spacing. */
  crossingTime(state: Float64Array, time: number): number {
    return this.waves.crossingTime(this.problem.layout.named(state), time);
  }

  private positivityFault(state: Float64Array, time: number): string | undefined {
    const found = this.findNotPositive(state, time);
    return found && `${found} and t = ${short(time, 6)}, but must stay above zero`;
  }
}

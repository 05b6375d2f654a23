// The chosen integrator on one system, with all the arrays of that size. When the nodes change or a formula switches, another
// takes its place.
import { lazy } from "../core/arrays.js";
import type { IntegratorContext, IntegratorPlugin, Stepper, Stiffness, System } from "../integrators/contract.js";
import { withErrorEstimate } from "../integrators/doubling.js";
import { trapezoid } from "../integrators/trapezoid.js";
import type { Workspace } from "../linalg/workspace.js";
import { type Decision, instantiate, settledChoice } from "../system/instantiate.js";
import { DEFAULT_TOLERANCE, type Setup } from "../system/setup.js";
import type { Carried, Dynamics, SteppedSystem } from "./contract.js";
import { timeOrdersOf } from "./time-orders.js";

export interface IntegrationContext {
  setup: Setup;
  dynamics: Dynamics;
  /** The run's. */
  workspace: Workspace;
  /** As in IntegratorContext. */
  dt?: number;
  measure: IntegratorContext["measure"];
  /** The time at which the system is asked, in place of one that lies on a switch. */
  within(time: number): number;
  /** The steps taken so far, by which the noise of the next is drawn. */
  steps(): number;
}

/** A step that starts or ends on a switch must see its own side of it. */
function clamped(system: SteppedSystem, within: (time: number) => number): System {
  const { size, cachesProducts, isPenalised, firstPlace, whole } = system;
  const inTime =
    (rate: System["rate"]): System["rate"] =>
    (out, state, time) =>
      rate(out, state, within(time));
  return {
    ...{ size, cachesProducts, isPenalised, firstPlace },
    mask: (change) => system.mask(change),
    rate: inTime(system.rate),
    implicitRate: inTime(system.implicitRate),
    explicitRate: inTime(system.explicitRate),
    solve: (x, b, shift, time, tolerance, shortcuts) => system.solve(x, b, shift, within(time), tolerance, shortcuts),
    whole:
      whole &&
      (() => ({
        dropSteady: (change) => whole().dropSteady(change),
        linearise: (state, time) => whole().linearise(state, time),
        solve: (x, b, shift, time, iteration) => whole().solve(x, b, shift, within(time), iteration),
      })),
  };
}

/** A config with noise names the integrator that takes it, or leaves the choice to us. */
function pluginFor({ motion, equations }: Dynamics, plugin: IntegratorPlugin): IntegratorPlugin {
  if (motion?.follow && plugin.alongPaths) return { ...plugin, create: plugin.alongPaths };
  if (!equations.noise || plugin.name === trapezoid.name) return plugin;
  const choice = { settings: { type: trapezoid.name }, reason: "there is white noise" };
  return { ...plugin, create: (_, context) => ({ ...trapezoid.create({}, context), ...choice }) };
}

export class Integration {
  readonly system: SteppedSystem;
  readonly stepper: Stepper;
  readonly decision: Decision;
  /** What was asked for; or if that handed over to another integrator, this one. */
  readonly choice: Setup["integrator"];
  /** The arrays in which the stepper remembers. */
  readonly memory: Float64Array[] = [];
  /** Room for the next state, and for its error. */
  next: Float64Array;
  /** The time loop swaps `next` with its state, so this, which `next` is at first, may come to be either. */
  readonly own: Float64Array;
  readonly error = lazy(() => this.workspace.vector(this.system.size));
  readonly stiffness: () => Stiffness;
  private readonly workspace: Workspace;

  /** It starts from `state` at `time`, and until then has no memory. */
  constructor(
    { setup, dynamics, workspace, dt, measure, within, steps }: IntegrationContext,
    state: Float64Array,
    time: number,
    integrator = setup.integrator,
  ) {
    const { system, equations } = dynamics;
    const { policy } = setup;
    this.system = system;
    this.workspace = workspace.child();
    this.stiffness = lazy(() => system.stiffness(state, time));
    const { noise } = equations;
    const context: IntegratorContext = {
      system: {
        ...clamped(system, within),
        noise: noise && ((out, from, when, step) => noise.increment(out, from, within(when + step / 2), step, steps())),
      },
      measure,
      workspace: this.workspace,
      history: (length) => this.memory[this.memory.push(this.workspace.vector(length)) - 1],
      dt,
      tolerance: policy.kind === "adaptive" ? policy.tolerance : DEFAULT_TOLERANCE,
      orders: timeOrdersOf(setup, equations.split, equations.problem.model),
      hasPressure: equations.problem.model.unknowns.some(({ isPressure }) => isPressure),
      duration: setup.time.end - setup.time.start,
      stiffness: this.stiffness,
    };
    const plugin = pluginFor(dynamics, integrator.plugin);
    const { product, decision } = instantiate("integrator", { ...integrator, plugin }, context, ["step", "order"]);
    this.stepper = policy.kind === "adaptive" ? withErrorEstimate(product, this.workspace, system.size) : product;
    this.decision = decision;
    this.choice = decision.config.type === plugin.name ? integrator : settledChoice(integrator, decision);
    this.own = this.workspace.vector(system.size);
    this.next = this.own;
  }

  /** Takes up the memory of the stepper before, which may be this one. Arrays of the size of a state are carried along the paths. */
  inherit(before: Integration, carry: Carried["carry"]): void {
    for (const [k, source] of before.memory.entries()) {
      if (source.length === before.system.size) carry(this.memory[k], source);
      else this.memory[k].set(source);
    }
  }

  close(): void {
    this.workspace.close();
  }
}

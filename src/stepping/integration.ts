// The chosen integrator on one system, with all the arrays of that size. When the nodes change, another takes its place.
import { lazy } from "../core/arrays.js";
import type { IntegratorContext, Stepper, Stiffness } from "../integrators/contract.js";
import { withErrorEstimate } from "../integrators/doubling.js";
import type { Workspace } from "../linalg/workspace.js";
import { type Decision, instantiate } from "../system/instantiate.js";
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
}

export class Integration {
  readonly system: SteppedSystem;
  readonly stepper: Stepper;
  readonly decision: Decision;
  /** The arrays in which the stepper remembers. */
  readonly memory: Float64Array[] = [];
  /** Room for the next state, and for its error. */
  next: Float64Array;
  readonly error = lazy(() => this.workspace.vector(this.system.size));
  readonly stiffness: () => Stiffness;
  private readonly workspace: Workspace;

  /** It starts from `state` at `time`, and until then has no memory. */
  constructor({ setup, dynamics, workspace, dt }: IntegrationContext, state: Float64Array, time: number) {
    const { system, equations, motion } = dynamics;
    const { policy, integrator } = setup;
    this.system = system;
    this.workspace = workspace.child();
    this.stiffness = lazy(() => system.stiffness(state, time));
    const context: IntegratorContext = {
      system,
      workspace: this.workspace,
      history: (length) => this.memory[this.memory.push(this.workspace.vector(length)) - 1],
      dt,
      tolerance: policy.kind === "adaptive" ? policy.tolerance : DEFAULT_TOLERANCE,
      orders: timeOrdersOf(setup, equations.split),
      duration: setup.time.end - setup.time.start,
      stiffness: this.stiffness,
    };
    const { alongPaths } = integrator.plugin;
    const plugin = motion?.follow && alongPaths ? { ...integrator.plugin, create: alongPaths } : integrator.plugin;
    const { product, decision } = instantiate("integrator", { ...integrator, plugin }, context, ["step", "order"]);
    this.stepper = policy.kind === "adaptive" ? withErrorEstimate(product, this.workspace, system.size) : product;
    this.decision = decision;
    this.next = this.workspace.vector(system.size);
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

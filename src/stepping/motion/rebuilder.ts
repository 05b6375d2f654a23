// Builds a problem again and again on nodes that move. The later builds take over what was decided in the first.
import { lazy } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { reachable } from "../../expressions/traverse.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Workspace } from "../../linalg/workspace.js";
import { RowMemory } from "../../operators/weights/row-memory.js";
import { defineQuadrature } from "../../quadrature/contract.js";
import { type DiscreteProblem, discreteProblem } from "../../system/discrete-problem.js";
import { weightsOn } from "../../system/discretize.js";
import { settledChoice } from "../../system/instantiate.js";
import type { Run, Setup } from "../../system/setup.js";
import { StabilizedSystem } from "../../system/stabilized-system.js";

/** For the steps in which nothing is integrated. */
const ROUGH = defineQuadrature({ name: "rough", create: (_, { geometry }) => ({ weights: geometry.intrinsic.areas }) });

/** Whether a step may use the quadrature weights. Code and stabilizers that were named might. */
function integrates({ model, run: { setup } }: DiscreteProblem): boolean {
  const expressions = [
    ...model.unknowns.map(({ equation }) => equation),
    ...model.saved.values(),
    ...model.positive.values(),
    ...(model.velocity ?? []),
  ];
  const isCoded = setup.problem.rhs !== undefined || setup.stabilizers.some(({ ifNeeded }) => !ifNeeded);
  const hasSteadyField = model.fields.some(({ sources }) => sources.steady);
  return isCoded || hasSteadyField || reachable(expressions).some(({ op }) => op === "integral");
}

function refuseMemory({ plugin, ifNeeded }: Setup["stabilizers"][number]): never {
  const reason = ifNeeded
    ? `a flux that is not linear can make shocks, and their usual viscosity (${plugin.name}) needs nodes that stay`
    : `${plugin.name} remembers values at the nodes, and these move`;
  const remedy =
    'Write "stabilizers: [first-order-viscosity]", which spreads a shock more widely; or leave the motion out.';
  throw new StippleError("UNSUPPORTED", reason, { key: [ifNeeded ? "motion" : "stabilizers"], remedy });
}

export class Rebuilder {
  readonly rowMemory = new RowMemory();
  /** The stabilizers' arrays, which those of each build are handed again. */
  readonly memory: Float64Array[] = [];
  /** The weights of the latest build, by the run's own quadrature. */
  weights: () => Float64Array = () => new Float64Array(0);
  private later?: Run;

  constructor(
    private readonly run: Run,
    private readonly workspace: Workspace,
  ) {}

  /** The problem has a workspace of its own, which the caller closes. */
  build(geometry: Geometry): DiscreteProblem {
    const { rowMemory, later, run } = this;
    // The first build may try several operators, whose rows must not be mixed up. It alone examines the spectrum.
    const problem = discreteProblem(
      later ?? run,
      geometry,
      this.workspace.child(),
      later && { diffuses: false, isRebuilt: true, rowMemory },
    );
    this.later ??= this.settled(problem);
    const { discretization } = problem;
    const isRough = problem.run.setup.quadrature !== run.setup.quadrature;
    this.weights = lazy(() =>
      Float64Array.from((isRough ? weightsOn(run.setup, discretization) : discretization).weights),
    );
    return problem;
  }

  stabilize(problem: DiscreteProblem, state: Float64Array, time: number): StabilizedSystem {
    let taken = 0;
    return new StabilizedSystem(problem, state, time, (length, stabilizer) => {
      if (this.run.setup.problem.motion && length >= problem.discretization.geometry.count) refuseMemory(stabilizer);
      this.memory[taken] ??= this.workspace.vector(length);
      return this.memory[taken++];
    });
  }

  /** The run as the later builds see it: with the first one's operator, no notices, and each warning once. */
  private settled(first: DiscreteProblem): Run {
    const { setup, report } = this.run;
    const quadrature = integrates(first) ? setup.quadrature : { ...setup.quadrature, plugin: ROUGH, options: {} };
    const said = new Set<string>();
    const warn = (message: string) => {
      if (!said.has(message)) report.warn(message);
      said.add(message);
    };
    const operator = settledChoice(setup.operator, first.decisions.operator);
    return { ...this.run, report: { notice() {}, warn }, setup: { ...setup, quadrature, operator } };
  }
}

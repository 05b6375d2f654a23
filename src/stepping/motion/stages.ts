// The stages of a run whose nodes move. The later ones take over what was decided on the first.
import { StippleError } from "../../core/errors.js";
import type { Reporter } from "../../core/plugin.js";
import { reachable } from "../../expressions/traverse.js";
import type { Geometry } from "../../geometry/contract.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { Setup } from "../../model/setup.js";
import { RowMemory } from "../../operators/weights/row-memory.js";
import { defineQuadrature } from "../../quadrature/contract.js";
import { buildStage, type DiscreteProblem } from "../../system/discrete-problem.js";
import { isFractional } from "../../system/fractional.js";
import { settledChoice } from "../../system/instantiate.js";
import type { Schedule } from "../schedule.js";
import { MovingBodies } from "./bodies.js";
import type { Mover } from "./contract.js";
import { MovingSurface } from "./surface.js";

export interface Run {
  setup: Setup;
  schedule: Schedule;
  report: Reporter;
}

function refuse(key: string[], reason: string, remedy: string): never {
  throw new StippleError("UNSUPPORTED", reason, { key, remedy });
}

/** The order of the backward differences. */
export function orderOnPaths(setup: Setup): number {
  const { plugin, options, alternatives } = setup.integrator;
  if (isFractional(setup))
    refuse(
      ["fields"],
      "a fractional derivative cannot follow paths",
      "Keep the nodes fixed, and leave the integrator out.",
    );
  if (plugin.pathOrder) return plugin.pathOrder(options);
  const able = alternatives.filter(({ pathOrder }) => pathOrder).map(({ name }) => name);
  return refuse(["integrator"], `${plugin.name} does not work on nodes that move`, `These do: ${able.join(", ")}.`);
}

export function moverFor({ setup, report }: Run, origin: Geometry, depth: number): Mover | undefined {
  const { motion } = setup.problem;
  if (!motion) return undefined;
  if (origin.domain) return new MovingBodies(origin, setup, depth, report);
  if (origin.kind !== "surface" || origin.wall)
    refuse(["motion"], "only a closed surface, or bodies in a domain, can move", "Leave the motion out.");
  if (motion.bodies.length > 0 || Object.keys(motion.species).length > 0)
    refuse(
      ["motion"],
      "a surface has no bodies and no species",
      'Leave them out; what lives on it goes under "fields".',
    );
  return new MovingSurface(origin, depth);
}

/** For the steps in which nothing is integrated. */
const ROUGH = defineQuadrature({ name: "rough", create: (_, { geometry }) => ({ weights: geometry.intrinsic.areas }) });

function integrates({ model, setup }: DiscreteProblem): boolean {
  const expressions = [
    ...model.unknowns.map(({ equation }) => equation),
    ...model.saved.values(),
    ...model.positive.values(),
    ...(model.velocity ?? []),
  ];
  const isCoded = setup.problem.rhs !== undefined || setup.stabilizers.some(({ ifNeeded }) => !ifNeeded);
  return (
    isCoded ||
    model.fields.some(({ sources }) => sources.steady) ||
    reachable(expressions).some(({ op }) => op === "integral")
  );
}

export class Stages {
  readonly rowMemory = new RowMemory();
  private later?: Run;
  /** Whether the present stage has the run's own quadrature. */
  hasWeights = true;

  constructor(
    private readonly run: Run,
    private readonly workspace: Workspace,
  ) {}

  /** It has a workspace of its own, which the caller closes. */
  build(geometry: Geometry): DiscreteProblem {
    const { rowMemory, later } = this;
    // The first stage may try several operators, whose rows must not be mixed up.
    if (later) {
      this.hasWeights = later.setup.quadrature === this.run.setup.quadrature;
      return buildStage(later, geometry, this.workspace.child(), { diffuses: false, rowMemory });
    }
    const stage = buildStage(this.run, geometry, this.workspace.child());
    this.later = this.settled(stage);
    return stage;
  }

  private settled(stage: DiscreteProblem): Run {
    const { setup, schedule, report } = this.run;
    const quadrature = integrates(stage) ? setup.quadrature : { ...setup.quadrature, plugin: ROUGH, options: {} };
    const said = new Set<string>();
    const warn = (message: string) => said.has(message) || (said.add(message) && report.warn(message));
    return {
      schedule,
      report: { notice() {}, warn },
      setup: { ...setup, quadrature, operator: settledChoice(setup.operator, stage.decisions.operator) },
    };
  }
}

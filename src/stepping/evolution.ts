// How a state gets to its end: by steps in time, or at once for a steady problem.
import { StippleError } from "../core/errors.js";
import type { Geometry } from "../geometry/contract.js";
import type { Workspace } from "../linalg/workspace.js";
import { isFractional } from "../model/problem.js";
import { discreteProblem } from "../system/discrete-problem.js";
import type { Demands } from "../system/discretize.js";
import type { Run } from "../system/setup.js";
import type { Dynamics } from "./contract.js";
import { onFixedNodes } from "./fixed-nodes.js";
import { MovingBodies } from "./motion/bodies.js";
import { PathDynamics } from "./motion/paths.js";
import { SurfaceDynamics } from "./motion/surface.js";
import type { Schedule } from "./schedule.js";
import { SteadyState } from "./steady/steady-state.js";
import { TimeLoop } from "./time-loop.js";

export type Evolution = TimeLoop | SteadyState;

function refuse(key: string, reason: string, remedy: string): never {
  throw new StippleError("UNSUPPORTED", reason, { key: [key], remedy });
}

function withBodies(run: Run, origin: Geometry, workspace: Workspace): Dynamics {
  const { integrator, policy } = run.setup;
  if (!integrator.plugin.alongPaths) {
    const able = integrator.alternatives.filter(({ alongPaths }) => alongPaths).map(({ name }) => name);
    const reason = `${integrator.plugin.name} does not work on nodes that move aside for bodies, as those exist only at the ends of a step`;
    refuse("integrator", reason, `These do: ${able.join(", ")}.`);
  }
  if (policy.kind === "adaptive")
    refuse("integrator", "steps along paths do not adapt to a tolerance", "Give dt or cfl, or nothing.");
  return new PathDynamics(run, origin, workspace, new MovingBodies(origin, run));
}

function onMovingSurface(run: Run, origin: Geometry, workspace: Workspace): Dynamics {
  const { bodies = [], species = {} } = run.setup.problem.motion ?? {};
  if (origin.kind !== "surface" || origin.wall)
    refuse("motion", "only a closed surface, or bodies in a domain, can move", "Leave the motion out.");
  if (bodies.length > 0 || Object.keys(species).length > 0)
    refuse("motion", "a surface has no bodies and no species", 'Leave them out; what lives on it goes under "fields".');
  return new SurfaceDynamics(run, origin, workspace);
}

function dynamicsOf(run: Run, origin: Geometry, workspace: Workspace, demands: Partial<Demands>): Dynamics {
  const { problem, integrator } = run.setup;
  if (!problem.motion && !integrator.plugin.followsFlow)
    return onFixedNodes(discreteProblem(run, origin, workspace, demands));
  if (isFractional(problem)) {
    const remedy = problem.motion ? "Leave out the motion, or caputo." : "Leave the integrator out.";
    refuse("fields", "a fractional derivative remembers the past at fixed nodes, so it cannot follow paths", remedy);
  }
  workspace.sizeTeamFor(origin.count);
  if (!problem.motion) return new PathDynamics(run, origin, workspace);
  const [[name, { equation }]] = Object.entries(problem.fields);
  if (equation.place.key[0] === "motion")
    run.report.notice(
      `there are no fields, so the result holds "${name}", that of what the motion carries. It starts at 1`,
    );
  return (origin.domain ? withBodies : onMovingSurface)(run, origin, workspace);
}

/** `origin` is the shape at the start. `demands` override what the problem asks of the operator. */
export function evolutionOf(
  run: Run,
  schedule: Schedule,
  origin: Geometry,
  workspace: Workspace,
  demands: Partial<Demands>,
): Evolution {
  if (run.setup.problem.steady) return new SteadyState(discreteProblem(run, origin, workspace, demands));
  return new TimeLoop(dynamicsOf(run, origin, workspace, demands), run, schedule, workspace);
}

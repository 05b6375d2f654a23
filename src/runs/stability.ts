// Linear stability: the growth rates of small changes to a problem's steady state, or to its initial values.
import type { Config } from "../config/schema.js";
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { rightmostEigenvalues } from "../linalg/rightmost.js";
import type { Problem } from "../model/problem.js";
import { Simulation } from "../simulation/simulation.js";
import { evolving } from "../system/discrete-problem.js";
import { WholeSystem } from "../system/implicit/whole-system.js";
import { PdeSystem } from "../system/system.js";
import { type LoadOptions, reporterFor, withConfig } from "./load.js";
import { setupOf } from "./stored.js";

export interface StabilityOptions extends LoadOptions {
  /** By default 6. */
  count?: number;
}

export interface Stability {
  /** A small change grows like exp((re + i im) t). The rightmost comes first, and each as often as it occurs. */
  eigenvalues: { re: number; im: number }[];
}

const MOST_EIGENVALUES = 100;
/** A mass matrix may make the fastest rate some times larger than its rows suggest. */
const MARGIN = 4;
const SOLVER_TOLERANCE = 1e-11;
/** An eigenvalue that still changes by more than this in a round has not converged. */
const UNSETTLED = 1e-6;

function linearised(problem: Problem): Problem {
  const wave = Object.keys(problem.fields).find((name) => problem.fields[name].timeOrder === 2);
  if (!(wave && problem.steady)) return { ...problem, isLinearised: true };
  throw new StippleError("UNSUPPORTED", `a steady problem lacks the rate of ${wave}, which its eigenvalues need`, {
    key: ["steady"],
    remedy: 'Leave "steady" out, and give the steady state as "initial: { file: ... }" with "initialRate: 0".',
  });
}

function wholeSystemOf({ evolution, problem }: Simulation): WholeSystem {
  const { geometry, operators } = problem.discretization;
  const { hasNodes, multipliers } = operators.dofs;
  if (problem.run.setup.problem.motion || geometry.layers || !hasNodes || multipliers)
    throw new StippleError(
      "UNSUPPORTED",
      "stability needs fixed nodes that hold the unknowns, and no spherical shell",
      {
        remedy: "Leave out the motion, or the operator.",
      },
    );
  if (evolution.kind === "steady") return new WholeSystem(new PdeSystem(evolving(problem), 0));
  if (!evolution.dynamics.motion) return evolution.dynamics.equations.newWhole();
  throw new StippleError("UNSUPPORTED", "steps along paths take the transport out of the equations", {
    remedy: "Leave the integrator out.",
  });
}

function eigenvaluesOf(simulation: Simulation, count: number, report: Reporter): Stability["eigenvalues"] {
  const { evolution, problem, time, geometry } = simulation;
  const { size, workspace } = problem.layout;
  const most = Math.min(MOST_EIGENVALUES, Math.floor(geometry.count / 6));
  if (!(Number.isInteger(count) && count >= 1 && count <= most))
    throw new StippleError("USAGE", `cannot find ${count} eigenvalues on ${geometry.count} nodes`, {
      remedy: `Ask for 1 to ${most}.`,
    });
  const whole = wholeSystemOf(simulation);
  whole.linearise(evolution.state, time);
  const pencil = {
    size,
    bound: MARGIN * (whole.fastestRate || 1),
    resolvent: (pole: number) => whole.resolvent(evolution.state, time, 1 / pole, SOLVER_TOLERANCE),
    hasWaves: problem.stability.startsWith("waves"),
  };
  const found = rightmostEigenvalues(pencil, count, workspace);
  if (found.length === 0 || found.some(({ real }) => !Number.isFinite(real)))
    throw new StippleError("SOLVER_FAILED", "the eigenvalues could not be found", {
      remedy: "Check that the equations have a derivative at this state, and that a field evolves.",
    });
  const unsettled = found.find(({ residual }) => residual > UNSETTLED);
  if (unsettled)
    report.warn(
      `the eigenvalues near ${short(unsettled.real)} lie close together, and have not converged. Ask for more of them.`,
    );
  return found.map(({ real, imaginary }) => ({ re: real, im: imaginary || 0 }));
}

/**
 * The rightmost eigenvalues of a config's equations: about its steady state if it has `steady: true`, and otherwise about its
 * initial values.
 */
export async function stability(config: string | Config, options: StabilityOptions = {}): Promise<Stability> {
  const report = reporterFor(options);
  const hasTime = await withConfig(config, options, (resolved) => resolved.hasTime);
  const set = { ...options.set, ...(!hasTime && { "time.end": 1 }) };
  return withConfig(config, { ...options, set }, async (resolved) => {
    const setup = await setupOf(resolved, report);
    const simulation = Simulation.build({ ...setup, problem: linearised(setup.problem) }, report, options.threads);
    try {
      return { eigenvalues: eigenvaluesOf(simulation, options.count ?? 6, report) };
    } finally {
      simulation.close();
    }
  });
}

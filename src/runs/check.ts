import { type Pattern, patternOf } from "../analysis/pattern-scale.js";
import type { ResolvedConfig } from "../config/resolve.js";
import type { Config } from "../config/schema.js";
import { indicesWhere, quantile } from "../core/arrays.js";
import type { Reporter } from "../core/plugin.js";
import { type Survey, survey } from "../geometry/survey.js";
import { pointAt, type Vec3 } from "../geometry/vec3.js";
import { RK4_STABILITY_LIMIT } from "../integrators/rk4.js";
import { isShapeFile } from "../io/readers/index.js";
import { eigenvaluesNearZero, growthRate, MOST_NODES_FOR_SOLVES } from "../operators/spectrum.js";
import { Simulation } from "../simulation/simulation.js";
import type { Discretization } from "../stabilizers/contract.js";
import { diffusionOf, plainConditions } from "../system/diffusion.js";
import { type Demands, withDiscretization } from "../system/discretize.js";
import type { Decision } from "../system/instantiate.js";
import { warnOfMisfit } from "./decisions.js";
import { type EigenmodeOptions, eigenmodes } from "./eigenmodes.js";
import { reporterFor, withConfig } from "./load.js";
import { setupOf } from "./stored.js";

export interface SpaceReport extends Survey {
  operator: Decision;
  /** The rows of the Laplacian with the largest weights for their area, as multiples of the median row. */
  worstStencils: { node: number; at: Vec3; ratio: number }[];
  /** Of the Laplacian: the rightmost ones, unless there are too many nodes. Equal ones may appear once. */
  eigenvalues: { real: number; imaginary: number }[];
  /** Whether no growing mode was found, in the Laplacian or in the equations. */
  stable: boolean;
}

export interface TimeReport {
  stabilizers: Decision[];
  integrator: Decision;
  /** The longest stable step at the start, of this integrator and of rk4. Null where there is no limit. */
  stableStep: { chosen: number | null; explicit: number | null };
  pattern?: Pattern;
  output: { frames: number; bytes: number };
}

export type CheckReport = SpaceReport & Partial<TimeReport> & { memory: { bytes: number }; warnings: string[] };

const WORST_SHOWN = 3;
const EIGENVALUES_SHOWN = 6;
/** Enough for that many eigenvalues to converge. */
const ARNOLDI_STEPS = 40;

function worstStencils({ geometry: { count, nodes, spacings }, operators }: Discretization) {
  const norms = spacings.map((spacing, node) => spacing * spacing * operators.matrix("lap").rowNorm(node));
  const median = quantile(norms, 0.5);
  const least = quantile(norms, 1 - (WORST_SHOWN - 1) / (count - 1));
  const worst = Array.from(indicesWhere(count, (node) => norms[node] >= least)).sort((a, b) => norms[b] - norms[a]);
  return worst.slice(0, WORST_SHOWN).map((node) => ({ node, at: pointAt(nodes, node), ratio: norms[node] / median }));
}

function spectrumOf(discretization: Discretization, { conditionKinds }: Demands) {
  const { geometry, operators, workspace } = discretization;
  if (!operators.dofs.hasNodes) return { eigenvalues: [], stable: true };
  const diffusion = diffusionOf(discretization, plainConditions(geometry, conditionKinds));
  const growth = growthRate(diffusion, workspace);
  const lowest =
    geometry.count <= MOST_NODES_FOR_SOLVES ? eigenvaluesNearZero(diffusion, workspace, ARNOLDI_STEPS) : [];
  const beyond = growth !== undefined && !(lowest[0]?.real > 0.9 * growth) ? [{ real: growth, imaginary: 0 }] : [];
  const eigenvalues = [...beyond, ...lowest]
    .slice(0, EIGENVALUES_SHOWN)
    .map(({ real, imaginary }) => ({ real, imaginary }));
  return { eigenvalues, stable: growth === undefined };
}

function spaceReport(discretization: Discretization, demands: Demands, operator: Decision): SpaceReport {
  const { geometry, weights } = discretization;
  return {
    ...survey(geometry, weights),
    operator,
    worstStencils: worstStencils(discretization),
    ...spectrumOf(discretization, demands),
  };
}

function timeReport(simulation: Simulation): TimeReport | undefined {
  const { evolution, schedule, geometry, fieldNames } = simulation;
  if (evolution.kind === "steady") return undefined;
  const { implicit, explicit, frequency = 0 } = evolution.dynamics.system.stiffness(evolution.state, evolution.time);
  const finite = (step: number) => (Number.isFinite(step) ? step : null);
  const frames = schedule.intervals + 1;
  return {
    stabilizers: simulation.decisions.stabilizers,
    integrator: evolution.decision,
    pattern: patternOf(simulation),
    stableStep: {
      chosen: finite(evolution.stableStep()),
      explicit: finite(RK4_STABILITY_LIMIT / Math.max(implicit, explicit, frequency)),
    },
    output: { frames, bytes: geometry.count * (88 + 8 * frames * fieldNames.length) + 8 * geometry.triangles.length },
  };
}

/** The Laplacian may be stable where the equations are not. */
function equationsGrow({ evolution, problem: { stability, run } }: Simulation): boolean {
  if (stability === "waves may grow") return true;
  if (evolution.kind === "steady" || stability === "waves" || run.setup.problem.motion) return false;
  return evolution.dynamics.equations.checkGrowth(evolution.state, evolution.time);
}

/** The process's peak so far, in bytes. */
const peakMemory = () => ({ bytes: 1024 * process.resourceUsage().maxRSS });

async function examine(resolved: ResolvedConfig, report: Reporter, threads?: number) {
  for (const { name, summary } of resolved.spaceSetup().dataSets().values()) report.notice(`data ${name}: ${summary}`);
  if (Object.keys(resolved.problem.fields).length === 0 || !resolved.hasTime) {
    return withDiscretization(
      resolved.spaceSetup(),
      report,
      { threads, isInsulated: true },
      ({ discretization, demands, decisions }) => {
        discretization.operators.matrix("lap");
        return { memory: peakMemory(), ...spaceReport(discretization, demands, decisions.operator) };
      },
    );
  }
  const simulation = Simulation.build(await setupOf(resolved, report), report, threads);
  try {
    const time = timeReport(simulation);
    warnOfMisfit(simulation, report);
    const describeSpace = () =>
      spaceReport(simulation.problem.discretization, simulation.problem.demands, simulation.decisions.operator);
    const atStart = resolved.problem.motion && describeSpace();
    const grows = equationsGrow(simulation);
    // Solvers take their memory at their first step, so the peak is measured after one.
    simulation.step(simulation.schedule.timeOf(1));
    const memory = peakMemory();
    const space = atStart ?? describeSpace();
    return { memory, ...space, stable: space.stable && !grows, ...time };
  } finally {
    simulation.close();
  }
}

/**
 * Sets a config up as a run would, and reports on it. A config needs only its geometry; a mesh file will do too. With a
 * `count`, the eigenvalues are those of `eigenmodes`.
 */
export async function check(given: string | Config, options: EigenmodeOptions = {}): Promise<CheckReport> {
  const config = typeof given === "string" && isShapeFile(given) ? { geometry: { file: given } } : given;
  const warnings: string[] = [];
  const warn = (message: string) => {
    warnings.push(message);
    reporterFor(options).warn(message);
  };
  // Repairs are a part of the report.
  const notice = (message: string) => message.startsWith("repair:") || reporterFor(options).notice(message);
  const report = await withConfig(config, options, (resolved) => examine(resolved, { notice, warn }, options.threads));
  const isAsked = options.count !== undefined || options.output !== undefined;
  const { eigenvalues } = isAsked ? await eigenmodes(config, { ...options, onMessage: undefined }) : report;
  return { ...report, eigenvalues, warnings };
}

import { type ErrorNorms, errorNorms } from "../analysis/diagnostics.js";
import type { Overrides } from "../config/document.js";
import type { Config } from "../config/schema.js";
import { mapValues } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import type { Reporter } from "../core/plugin.js";
import { applyRows } from "../linalg/sparse.js";
import { isFractional, type Problem } from "../model/problem.js";
import { isStochastic } from "../model/texts.js";
import { interpolation } from "../operators/interpolate/index.js";
import { samplingOf } from "../operators/interpolate/rows.js";
import type { Simulation } from "../simulation/simulation.js";
import { createSimulation, type LoadOptions, reporterFor, withConfig } from "./load.js";
import { type MarchOptions, march } from "./march.js";

export interface Refinement {
  nodes: number;
  /** The mean node spacing, sqrt(area / nodes). */
  spacing: number;
  dt?: number;
  steps: number;
  seconds: number;
  errors: Record<string, ErrorNorms>;
}

export interface Study {
  /** What is refined. */
  variable: "spacing" | "dt";
  levels: Refinement[];
  /** For each field and norm, the least-squares slope of log error against log variable. */
  orders: Record<string, ErrorNorms>;
}

type Options = LoadOptions & MarchOptions;

/** Tight enough that the error in time hides neither that in space nor that of a fixed step. */
const TIGHT_TOLERANCE = 1e-10;
/** A reference that cannot adapt its steps takes the shortest of the study over this, which at first order still shows the order to 0.1. */
const REFERENCE_REFINEMENT = 8;
/** In spacings: nodes that are nearer than this to their namesakes in the reference are the same nodes, moved by the error. */
const SAME_NODE = 0.1;

export function fittedOrder(sizes: readonly number[], errors: readonly number[]): number {
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
  const [x, y] = [sizes.map(Math.log), errors.map(Math.log)];
  const centred = x.map((value) => value - mean(x));
  return mean(centred.map((value, k) => value * y[k])) / mean(centred.map((value) => value * value));
}

/** Runs a config to its end without a file, and hands the finished simulation to `read`. */
async function finished<T>(
  config: string | Config,
  options: Options,
  set: Overrides,
  read: (simulation: Simulation) => T,
) {
  const simulation = await createSimulation(config, { ...options, set: { ...options.set, ...set } });
  try {
    await march(simulation, options);
    return read(simulation);
  } finally {
    simulation.close();
  }
}

async function study(
  config: string | Config,
  options: Options,
  variable: Study["variable"],
  settings: readonly Overrides[],
  errorsOf: (simulation: Simulation) => Refinement["errors"],
): Promise<Study> {
  const levels: Refinement[] = [];
  for (const set of settings) {
    reporterFor(options).notice(`level ${levels.length + 1} of ${settings.length}`);
    const started = performance.now();
    const level = await finished(config, options, set, (simulation) => {
      const { geometry, steps, schedule } = simulation;
      return {
        nodes: geometry.count,
        spacing: simulation.spacing,
        dt: schedule.dt,
        steps,
        errors: errorsOf(simulation),
      };
    });
    levels.push({ ...level, seconds: (performance.now() - started) / 1000 });
  }
  const sizes = levels.map((level) => level[variable] as number);
  const orders = mapValues(levels[0].errors, (_, field) => {
    const fit = (norm: keyof ErrorNorms) =>
      fittedOrder(
        sizes,
        levels.map(({ errors }) => errors[field][norm]),
      );
    return { l1: fit("l1"), l2: fit("l2"), max: fit("max") };
  });
  return { variable, levels, orders };
}

function checkDeterministic(problem: Problem): void {
  if (!isStochastic(problem)) return;
  throw new StippleError(
    "UNSUPPORTED",
    "each level would draw its own whiteNoise(), so their differences are no errors",
    {
      key: ["fields"],
      remedy: "Take the noise out for the study, or compare the statistics of runs with several seeds.",
    },
  );
}

/** Errors against the exact solution, on each number of nodes. */
export async function convergeInSpace(config: string | Config, counts: readonly number[], options: Options = {}) {
  const stepping = await withConfig(config, options, (resolved) => {
    const { problem, policy } = resolved.setup();
    checkDeterministic(problem);
    if (Object.values(problem.fields).some(({ exact }) => exact)) {
      return policy.kind === "adaptive" ? { "integrator.tolerance": Math.min(policy.tolerance, TIGHT_TOLERANCE) } : {};
    }
    const remedy = 'Give a field an "exact" solution; with "manufacture: true" any smooth formula will do.';
    throw new StippleError("INVALID_VALUE", "there is no exact solution to measure errors against", {
      key: ["fields"],
      remedy,
    });
  });
  const settings = counts.map((nodes) => ({ ...stepping, "geometry.nodes": nodes }));
  return study(config, options, "spacing", settings, (simulation) =>
    Object.fromEntries(
      Object.entries(simulation.diagnostics()).flatMap(([name, { error }]) => (error ? [[name, error]] : [])),
    ),
  );
}

const withFixedStep = (dt: number): Overrides => ({
  "integrator.tolerance": null,
  "integrator.cfl": null,
  "integrator.dt": dt,
});

/** The keys that make a config far more accurate in time than any of these steps. */
function accurateStepping(config: string | Config, steps: readonly number[], options: Options): Promise<Overrides> {
  return withConfig(config, options, (resolved) => {
    const { problem, policy } = resolved.setup();
    checkDeterministic(problem);
    if (policy.kind === "steady")
      throw new StippleError("USAGE", "a steady problem takes no steps in time", {
        key: ["steady"],
        remedy: "Refine it with --nodes.",
      });
    const canAdapt = !problem.motion && !isFractional(problem);
    return canAdapt
      ? { integrator: { tolerance: TIGHT_TOLERANCE / 100 } }
      : withFixedStep(Math.min(...steps) / REFERENCE_REFINEMENT);
  });
}

/** Keeps a finished run's fields, and returns how to bring them to the nodes of another. Where nodes move, those may differ. */
function referenceOf(reference: Simulation, report: Reporter): (other: Simulation) => Record<string, Float64Array> {
  const fields = Object.fromEntries(reference.fieldNames.map((name) => [name, reference.field(name)]));
  const { geometry, operators } = reference.problem.discretization;
  return ({ geometry: { nodes }, spacing }) => {
    const isNear = (value: number, k: number) => Math.abs(value - geometry.nodes[k]) < SAME_NODE * spacing;
    if (nodes.length === geometry.nodes.length && nodes.every(isNear)) return fields;
    report.warn(
      "the nodes end up elsewhere than those of the reference run, so this level's error includes that in space, " +
        "and the order may show too low. End the run before the nodes are laid anew, or use more of them.",
    );
    const rows = interpolation(samplingOf(geometry, operators.order), nodes);
    return mapValues(fields, (values) => applyRows(rows, values));
  };
}

/** Errors in time alone: against a far more accurate run on the same nodes, so that no exact solution is needed. */
export async function convergeInTime(config: string | Config, steps: readonly number[], options: Options = {}) {
  const oneInterval = { "output.every": Number.MAX_VALUE };
  const accurate = await accurateStepping(config, steps, options);
  reporterFor(options).notice("reference run");
  const referenceOn = await finished(config, options, { ...oneInterval, ...accurate }, (run) =>
    referenceOf(run, reporterFor(options)),
  );
  const settings = steps.map((dt) => ({ ...oneInterval, ...withFixedStep(dt) }));
  return study(config, options, "dt", settings, (simulation) =>
    mapValues(referenceOn(simulation), (values, name) =>
      errorNorms(simulation.field(name), values, simulation.weights),
    ),
  );
}

// What was decided for a run: stored with its result, and told to the user.

import { misfitOf, patternOf } from "../analysis/pattern-scale.js";
import type { ResolvedConfig } from "../config/resolve.js";
import { isRecord } from "../config/validate.js";
import { mapValues } from "../core/arrays.js";
import { short } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { nodeCountOf } from "../geometry/contract.js";
import type { Simulation } from "../simulation/simulation.js";
import type { Decision } from "../system/instantiate.js";
import type { Setup } from "../system/setup.js";

/** The config with every default and automatic choice filled in. Running it repeats the run. */
export function completeConfig(
  resolved: ResolvedConfig,
  setup: Setup,
  { decisions, schedule }: Simulation,
  file: string,
) {
  const { parameters, define, fields, manufacture, steady, boundary, momentum, positive, save } = setup.problem;
  const track = mapValues(setup.problem.track, ({ kind, source }) => ({ [kind]: source.text }));
  const lists = Object.entries({ boundary, momentum, positive, save, track }).filter(
    ([, list]) => Object.keys(list).length > 0,
  );
  return {
    geometry: decisions.geometry.config,
    ...resolved.origins,
    parameters,
    define: mapValues(define, ({ text }) => text),
    data: Object.keys(resolved.data).length > 0 ? resolved.data : undefined,
    fields: mapValues(
      fields,
      ({ kind, timeOrder, initialRate, equation, flux, waveSpeed, initial, exact, boundary, steady, caputo }) => ({
        kind: kind === "scalar" ? undefined : kind,
        timeOrder: timeOrder === 1 ? undefined : timeOrder,
        initialRate: initialRate?.text,
        caputo,
        equation: equation.text,
        flux: flux?.text,
        waveSpeed: waveSpeed?.text,
        initial: "text" in initial ? initial.text : { ...initial, place: undefined },
        exact: exact?.text,
        boundary:
          Object.keys(boundary).length > 0 ? mapValues(boundary, (list) => list.map(({ given }) => given)) : undefined,
        steady: steady || undefined,
      }),
    ),
    ...Object.fromEntries(lists),
    manufacture,
    motion: setup.problem.motion?.given,
    operator: decisions.operator.config,
    // Nodes that move may need another rule later.
    quadrature: setup.problem.motion
      ? { type: setup.quadrature.plugin.name, ...setup.quadrature.options }
      : decisions.quadrature.config,
    stabilizers: decisions.stabilizers.map(({ config }) => config),
    ...(steady ? { steady } : { integrator: decisions.integrator?.config, time: setup.time }),
    output: { file, every: steady ? undefined : schedule.every },
    seed: setup.seed,
  };
}

function describeValue(value: unknown): string {
  if (isRecord(value))
    return Object.values(value)
      .filter((part) => part !== undefined)
      .map(describeValue)
      .join(" ");
  return typeof value === "number" ? short(value, 6) : String(value);
}

export function describeDecision({ config: { type, switches: _, ...options }, reason }: Decision): string {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const details = given.map(([name, value]) => `${name} ${describeValue(value)}`).join(", ");
  return `${type}${details && ` (${details})`}${reason ? `, because ${reason}` : ""}`;
}

export function describeDecisions({ decisions, geometry, problem }: Simulation): string[] {
  const { type, file = type } = decisions.geometry.config;
  return [
    `geometry: ${file}, ${nodeCountOf(geometry)} nodes`,
    ...[...problem.run.setup.dataSets().values()].map(
      ({ name, summary, span }) => `data ${name}: ${summary}${span ? "" : "; not used"}`,
    ),
    `operator: ${describeDecision(decisions.operator)}`,
    ...(decisions.integrator
      ? [
          `stabilizers: ${decisions.stabilizers.map(describeDecision).join("; ") || "none"}`,
          `integrator: ${describeDecision(decisions.integrator)}`,
        ]
      : []),
  ];
}

/** Warns if a reaction-diffusion problem's patterns do not fit the shape or its nodes. */
export function warnOfMisfit(simulation: Simulation, report: Reporter): void {
  const pattern = patternOf(simulation);
  const misfit = pattern && misfitOf(pattern, simulation.geometry);
  if (misfit) report.warn(misfit);
}

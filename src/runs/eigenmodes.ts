import { diagnose } from "../analysis/diagnostics.js";
import type { ResolvedConfig } from "../config/resolve.js";
import type { Config } from "../config/schema.js";
import { StippleError } from "../core/errors.js";
import type { Reporter } from "../core/plugin.js";
import type { Geometry } from "../geometry/contract.js";
import { refuseSymmetry } from "../geometry/placement.js";
import { hasInwardCorner } from "../geometry/triangulation/corners.js";
import { createResult, type ResultHeader } from "../io/result/create.js";
import { loadHdf5 } from "../io/result/hdf5.js";
import { checkOutput, holding } from "../io/result/output.js";
import { ResultWriter } from "../io/result/writer.js";
import { Halo } from "../linalg/halo.js";
import { Workspace } from "../linalg/workspace.js";
import { lowerProblem } from "../model/model.js";
import { NATURAL } from "../operators/contract.js";
import { lowestModes } from "../operators/spectrum.js";
import { diffusionOf, homogeneous, plainConditions } from "../system/diffusion.js";
import { buildGeometry, type Demands, discretize } from "../system/discretize.js";
import { conditionKindsOn } from "../system/placed-conditions.js";
import { symbolsOf } from "../system/shape-symbols.js";
import { type LoadOptions, reporterFor, withConfig } from "./load.js";
import { withoutAbsolutePaths } from "./portable-paths.js";

export interface EigenmodeOptions extends LoadOptions {
  /** By default 6. */
  count?: number;
  /** A result file for the modes, as the fields mode1, mode2 and so on. */
  output?: string;
  force?: boolean;
}

export interface Eigenmodes {
  /** Of the Laplacian, so at most about zero; nearest to zero first, and each as often as it occurs. */
  eigenvalues: { real: number; imaginary: number }[];
  /** One value per node each, scaled so that the largest is 1. */
  modes: Float64Array[];
  nodes: Float64Array;
  weights: Float64Array;
}

const MOST_MODES = 200;

/** The geometry, with the first field's conditions. Without a field, it is insulated. */
function conditionedSpace(resolved: ResolvedConfig, report: Reporter) {
  const setup = resolved.spaceSetup();
  const { problem } = resolved;
  const { geometry, decision } = buildGeometry(setup, report);
  const written = homogeneous(lowerProblem(problem, symbolsOf(geometry, setup)).collocated.conditions);
  const insulated = plainConditions(geometry, new Uint8Array(geometry.wall?.members.length ?? 0).fill(NATURAL));
  return { setup, geometry, decision, conditions: written.length > 0 ? written : insulated };
}

/** The modes are singular at an inward corner, where only the weak form finds their eigenvalues well. It alone knows a symmetry. */
function adviceOn(geometry: Geometry): Demands["advice"] {
  const atCorner = () =>
    hasInwardCorner(geometry) ? { reason: "the wall has an inward corner", isEssential: false } : undefined;
  return {
    allowsWeakForm: () => true,
    weakFormNeed: () => (geometry.symmetry ? { reason: "there is a symmetry", isEssential: true } : atCorner()),
  };
}

function scaledToOne(values: Float64Array): Float64Array {
  const peak = values.reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most));
  return values.map((value) => value / peak);
}

function writeModes(output: string, header: ResultHeader, modes: readonly Float64Array[]): Promise<void> {
  return holding(output, async (lock) => {
    createResult(await loadHdf5(), lock, { ...header, config: withoutAbsolutePaths(header.config, output) });
    const writer = ResultWriter.open(await loadHdf5(), lock);
    const diagnostics = Object.fromEntries(
      header.fields.map(({ name }, k) => [name, diagnose(new Halo(), modes[k], header.weights)]),
    );
    writer.append({ time: 0, values: modes, diagnostics });
    writer.record("complete");
    writer.finish();
  });
}

/** The lowest eigenvalues and modes of a config's Laplacian, under its first field's conditions with their values set to zero. */
export function eigenmodes(config: string | Config, options: EigenmodeOptions = {}): Promise<Eigenmodes> {
  const { count = 6, output, force = false, threads } = options;
  const report = reporterFor(options);
  return withConfig(config, options, async (resolved) => {
    if (output) checkOutput(output, force);
    const { setup, geometry, decision, conditions } = conditionedSpace(resolved, report);
    const most = Math.min(MOST_MODES, Math.floor(geometry.count / 6));
    if (!(Number.isInteger(count) && count >= 1 && count <= most))
      throw new StippleError("USAGE", `cannot find ${count} eigenvalues on ${geometry.count} nodes`, {
        remedy: `Ask for 1 to ${most}.`,
      });
    const workspace = new Workspace(threads);
    try {
      const demands = {
        conditionKinds: conditionKindsOn(geometry.wall, conditions),
        diffuses: true,
        advice: adviceOn(geometry),
      };
      const { discretization, decisions } = discretize(setup, geometry, workspace, report, demands);
      if (geometry.symmetry && !discretization.operators.space)
        refuseSymmetry("only the weak form has the modes of the solid", "Leave the operator out.");
      const pairs = discretization.operators.dofs.hasNodes
        ? lowestModes(diffusionOf(discretization, conditions), workspace, count)
        : [];
      if (pairs.length === 0)
        throw new StippleError("SOLVER_FAILED", "this operator's eigenvalues could not be found", {
          remedy: "Leave the operator out.",
        });
      const modes = pairs.map(({ vector }) => scaledToOne(vector.subarray(0, geometry.count)));
      const weights = Float64Array.from(discretization.weights);
      if (output) {
        const stored = {
          geometry: decision.config,
          parameters: setup.parameters,
          define: {},
          operator: decisions.operator.config,
          steady: true,
          seed: setup.seed,
        };
        const fields = modes.map((_, k) => ({ name: `mode${k + 1}`, hasExact: false }));
        await writeModes(output, { config: stored, geometry, weights, fields }, modes);
      }
      return {
        eigenvalues: pairs.map(({ real, imaginary }) => ({ real, imaginary })),
        modes,
        nodes: geometry.nodes,
        weights,
      };
    } finally {
      workspace.close();
    }
  });
}

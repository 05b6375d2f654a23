// A cell that a jump in the conductivity k cuts conducts like the mean of k. Across the jump it should conduct like the harmonic mean.
// So the resistance that such cells lose, as a share of the whole, estimates the error that they cause.
import { lazy } from "../../core/arrays.js";
import { short, shortPoint } from "../../core/format.js";
import { firstFault } from "../../core/ranks.js";
import { evaluate } from "../../expressions/compile.js";
import { constant, FIELDS, isGlobal, type Scalar, SPACE } from "../../expressions/scalar.js";
import { rewriting } from "../../expressions/traverse.js";
import type { Model } from "../../model/contract.js";
import { Conductivity, slopesIn } from "../../model/weak/conduction.js";
import { mayJump } from "../../model/weak/equations.js";
import type { ElementSpace } from "../../operators/elements/space.js";
import type { Discretization } from "../../stabilizers/contract.js";
import type { EvaluationPoints } from "../evaluation-points.js";
import type { Setup } from "../setup.js";
import { axesOf } from "../shape-symbols.js";
import { coefficientsIn } from "./jumps.js";
import { cellPoints, withNodalSlopes } from "./points.js";

/** A larger error than this is warned of. */
const TOLERATED = 0.02;
/** Of the largest conductivity: an insulator counts as having this one. */
const LEAST = 1e-9;
/** In place of the fields and their slopes. */
const TYPICAL = constant(0.5);

function lostShare(values: Float64Array, { quadrature }: ElementSpace, { workspace }: Discretization) {
  const { ranks } = workspace.halo;
  const { weights, samples, positions } = quadrature;
  const least = LEAST * ranks.max(values.reduce((most, value) => Math.max(most, value), 0));
  let [lost, whole] = [0, 0];
  let worst = { loss: 0, point: 0 };
  for (let first = 0; first < weights.length; first += samples.length) {
    let [volume, conductance, resistance] = [0, 0, 0];
    for (let point = first; point < first + samples.length; point++) {
      const [weight, conductivity] = [Math.abs(weights[point]), Math.max(values[point], least)];
      volume += weight;
      conductance += weight * conductivity;
      resistance += weight / conductivity;
    }
    const loss = resistance - (volume ** 2 / conductance || 0);
    lost += loss;
    whole += resistance;
    if (loss > worst.loss) worst = { loss, point: first };
  }
  const where = firstFault(ranks, worst.loss > 0 ? shortPoint(positions, worst.point) : undefined);
  return { share: ranks.sum(lost) / ranks.sum(whole), where };
}

/** `nodes` are the nodes, as points. */
export function warningOfCutCells(
  model: Model,
  discretization: Discretization,
  nodes: EvaluationPoints,
  { start }: Setup["time"],
): string | undefined {
  const { space } = discretization.operators;
  if (!space) return undefined;
  const cells = lazy(() => cellPoints(space, discretization));
  const atTypicalFields = rewriting((node) =>
    node.op === "field" || (isGlobal(node) && node.varies & FIELDS) ? TYPICAL : undefined,
  );
  const mayBeCut = (conductivity: Scalar) =>
    conductivity.varies & SPACE && coefficientsIn([conductivity]).some(mayJump);
  for (const { name, weak } of model.unknowns) {
    const flux = weak?.flux;
    const conductivities = flux
      ? slopesIn(flux).map((of) => new Conductivity(flux, of, axesOf(discretization.geometry)).entries[0][0])
      : [];
    for (const conductivity of conductivities.filter(mayBeCut)) {
      const values = evaluate(withNodalSlopes(nodes)(atTypicalFields(conductivity)), cells(), start).map(Math.abs);
      const { share, where } = lostShare(values, space, discretization);
      if (share > TOLERATED)
        return (
          `the conductivity of ${name} jumps between the nodes, as near ${where}. The poor conductor comes out at least ` +
          `${short(100 * share, 2)}% too thin, and the flow across it errs as much. That falls in proportion to the spacing: ` +
          'use more nodes, gather them at the jump with "spacing", or give a mesh that follows it.'
        );
    }
  }
  return undefined;
}

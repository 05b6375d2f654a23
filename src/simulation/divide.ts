// One simulation over several ranks. The root places all the nodes and hands out the parts; each rank then builds its own rows.
import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { counted } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { broadcast, type Communicator, onRoot, receive, send } from "../core/ranks.js";
import { pass, reachable, type Scalar } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import { type Packed, Partition, type Reach, unpacked } from "../geometry/partition.js";
import { columnOf, interleaved } from "../geometry/vec3.js";
import type { Halo } from "../linalg/halo.js";
import { Workspace } from "../linalg/workspace.js";
import { monomialCount } from "../operators/basis.js";
import { Operators } from "../operators/operators.js";
import { buildGeometry, type Weighing, weightsOn } from "./discretize.js";
import { isFractional } from "./fractional.js";
import { checkDistributes, type Decision, instantiate, refuseOnRanks, settledChoice } from "./instantiate.js";
import { lowerProblem, type Model } from "./model.js";
import type { Setup } from "./setup.js";

/** With fewer nodes of its own, a rank would be nearly all halo. */
const FEWEST_NODES = 50;

function checkSetup(setup: Setup): void {
  const { problem, operator } = setup;
  checkDistributes("operator", operator);
  checkDistributes("integrator", setup.integrator);
  if ((operator.options.overlap ?? 1) !== 1)
    refuseOnRanks(["operator", "overlap"], "overlapped stencils", "Leave it out.");
  if (problem.steady) refuseOnRanks(["steady"], "a steady problem");
  if (problem.motion) refuseOnRanks(["motion"], "motion");
  if (problem.rhs) refuseOnRanks(["problem"], "a right side in code", "Write it as an equation.");
  if (isFractional(setup)) refuseOnRanks(["fields"], "a fractional derivative");
}

const expressionsOf = ({ unknowns, conditions, fields, saved, positive, conservation }: Model) => [
  ...unknowns.map(({ equation }) => equation),
  ...conditions.map(({ residual }) => residual),
  ...fields.map(({ initial }) => initial),
  ...[...saved.values(), ...positive.values(), ...(conservation ? [conservation.speed] : [])],
];

function checkModel(model: Model, { kind, layers, count }: Geometry, size: number): void {
  const steady = model.unknowns.find(({ isSteady }) => isSteady);
  if (layers || kind === "curve") refuseOnRanks(["geometry"], layers ? "a spherical shell" : "a curve");
  if (steady)
    refuseOnRanks(
      ["fields"],
      steady.auxiliary ? "an equation of fourth order in a domain" : `the steady field ${steady.name}`,
    );
  if (reachable(expressionsOf(model)).some((node) => node.op === "derivative" && node.derivative === "across"))
    refuseOnRanks(["fields"], "a condition across a seam");
  if (count >= FEWEST_NODES * size) return;
  const remedy = `Use at most ${counted(Math.max(1, Math.floor(count / FEWEST_NODES)), "rank")}.`;
  throw new StippleError("USAGE", `${count} nodes are too few for ${size} ranks`, { remedy });
}

/** A ring for each nested derivative, and two at least for the stabilizers; then the idle one. No default stencil is larger. */
function reachOf({ operator, stabilizers }: Setup, model: Model, { dimension }: Geometry): Reach {
  const depthOf: (node: Scalar) => number = pass(
    (node) => Math.max(0, ...node.args.map(depthOf)) + Number(node.op === "derivative" || node.op === "diffusion"),
  );
  const {
    order = 2,
    degree = order + (order % 2),
    stencil = 0,
  } = operator.options as Record<string, number | undefined>;
  const highest = Math.max(degree, ...stabilizers.map(({ options }) => Number(options.degree ?? 0)));
  return {
    rings: 1 + Math.max(2, ...expressionsOf(model).map(depthOf)),
    stencil: Math.max(stencil, 3 * monomialCount(highest, dimension) + 10),
  };
}

/** This rank's part; and on the root, the whole. */
export function divide(setup: Setup, report: Reporter, ranks: Communicator) {
  checkSetup(setup);
  const made = onRoot(ranks, () => {
    const { geometry, decision } = buildGeometry(setup, report);
    const model = lowerProblem(setup, geometry);
    checkModel(model, geometry, ranks.size);
    return {
      whole: geometry,
      decision,
      partition: new Partition(geometry, ranks.size, reachOf(setup, model, geometry)),
    };
  });
  for (let peer = 1; made && peer < ranks.size; peer++) send(ranks, peer, made.partition.packed(peer));
  const geometry = unpacked(made ? made.partition.packed(0) : receive<Packed>(ranks, 0));
  const share = Math.round(100 * (ranks.sum(geometry.count) / (geometry.part?.whole.count ?? 1) - 1));
  report.notice(`ranks: ${ranks.size}, whose halos add ${share}% to the nodes`);
  return { geometry, whole: made?.whole, decision: broadcast(ranks, 0, made?.decision) as Decision };
}

/** A quadrature rule needs the whole shape, so the root makes it. Few rules need the whole operator too, and only on few nodes. */
export function weighingOnRoot(whole: Geometry | undefined): Weighing {
  return (setup, { geometry, operators, workspace, report }, operator) => {
    const { halo } = workspace;
    const normals = [0, 1, 2].map((axis) => halo.gather(columnOf(geometry.normals, axis)));
    const made = onRoot(halo.ranks, () => {
      const own = { geometry: whole as Geometry, workspace: new Workspace(workspace.threads), report };
      const context = {
        ...own,
        geometry: { ...own.geometry },
        slopes: new Uint8Array(whole?.wall?.members.length ?? 0),
      };
      const built = lazy(() => instantiate("operator", settledChoice(setup.operator, operator), context, []).product);
      const { order, stencils } = operators;
      if (!whole?.domain) own.geometry.normals = interleaved(normals);
      try {
        const lent = new Operators(
          { order, stencils, matrix: (name) => built().matrix(name) },
          own.workspace,
          own.geometry,
        );
        return weightsOn(setup, { ...own, operators: lent });
      } finally {
        own.workspace.close();
      }
    });
    const weights = new Float64Array(geometry.count);
    halo.scatter(weights, Float64Array.from(made?.weights ?? []));
    return { weights, decision: broadcast(halo.ranks, 0, made?.decision) as Decision };
  };
}

/** This rank's share of a checkpoint that the root has. Arrays that do not fit `own` come out empty. */
export function scattered(halo: Halo, own: readonly Float64Array[], whole: readonly Float64Array[]): Float64Array[] {
  const { ranks } = halo;
  const lengths = broadcast(
    ranks,
    0,
    whole.map(({ length }) => length),
  );
  return lengths.map((length, k) => {
    if (!own[k] || halo.wholeLength(own[k]) !== length) return new Float64Array(0);
    if (!halo.divides(own[k])) return broadcast(ranks, 0, whole[k]?.slice());
    const values = new Float64Array(own[k].length);
    halo.scatter(values, whole[k]);
    return values;
  });
}

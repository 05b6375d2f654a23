// One simulation over several ranks. The root places all the nodes and hands out the parts; each rank then builds its own rows.

import { platform } from "#platform";
import { lazy } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { counted } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { broadcast, type Communicator, firstFault, onRoot, receive, send } from "../core/ranks.js";
import { isConstant, type Scalar } from "../expressions/scalar.js";
import { transportSpeeds } from "../expressions/transport.js";
import { pass, reachable } from "../expressions/traverse.js";
import { type Geometry, type KeptGeometry, keptOf, nodeCountOf } from "../geometry/contract.js";
import { type Packed, Partition, type Reach, unpacked } from "../geometry/partition.js";
import type { Triangulation } from "../geometry/triangulation/contract.js";
import { triangulationOf } from "../geometry/triangulation/index.js";
import { columnOf, interleaved } from "../geometry/vec3.js";
import type { Halo } from "../linalg/halo.js";
import { Workspace } from "../linalg/workspace.js";
import type { Model } from "../model/contract.js";
import { lowerProblem } from "../model/model.js";
import { isFractional } from "../model/problem.js";
import type { Operator } from "../operators/contract.js";
import { Operators } from "../operators/operators.js";
import { monomialCount, usualDegree } from "../operators/weights/basis.js";
import type { QuadratureContext } from "../quadrature/contract.js";
import { buildGeometry, type Weighing, weightsOn } from "../system/discretize.js";
import { checkDistributes, type Decision, instantiate, refuseOnRanks, settledChoice } from "../system/instantiate.js";
import type { Setup, SpaceSetup } from "../system/setup.js";
import { symbolsOf } from "../system/shape-symbols.js";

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
  if (isFractional(problem)) refuseOnRanks(["fields"], "a fractional derivative");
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

/** Whether no stabilizer can come in. */
function isPlain({ stabilizers }: Setup, { conservation, unknowns }: Model): boolean {
  const speeds = transportSpeeds(unknowns.map(({ equation }) => equation));
  return (
    !conservation && stabilizers.every(({ ifNeeded }) => ifNeeded) && speeds.every((speed) => isConstant(speed, 0))
  );
}

/** A ring for each nested derivative, and two for a stabilizer or a wall; then the idle one. No default stencil is larger. */
function reachOf(setup: Setup, model: Model, { dimension, wall }: Geometry): Reach {
  const { operator, stabilizers } = setup;
  const depthOf: (node: Scalar) => number = pass(
    (node) => Math.max(0, ...node.args.map(depthOf)) + Number(node.op === "derivative" || node.op === "diffusion"),
  );
  const {
    order = 2,
    degree = usualDegree(order),
    stencil = 0,
  } = operator.options as Record<string, number | undefined>;
  const highest = Math.max(degree, ...stabilizers.map(({ options }) => Number(options.degree ?? 0)));
  return {
    rings: 1 + Math.max(wall || !isPlain(setup, model) ? 2 : 1, ...expressionsOf(model).map(depthOf)),
    stencil: Math.max(stencil, 3 * monomialCount(highest, dimension) + 10),
  };
}

/** This rank's part, and the means to what needs the whole. */
export function distribute(setup: Setup, report: Reporter, ranks: Communicator) {
  checkSetup(setup);
  const made = onRoot(ranks, () => {
    const { geometry, decision } = buildGeometry(setup, report);
    const model = lowerProblem(setup.problem, symbolsOf(geometry, setup)).collocated;
    checkModel(model, geometry, ranks.size);
    platform.collectGarbage();
    return { geometry, decision, partition: new Partition(geometry, ranks.size, reachOf(setup, model, geometry)) };
  });
  for (let peer = 1; made && peer < ranks.size; peer++) send(ranks, peer, made.partition.packed(peer));
  const geometry = unpacked(made ? made.partition.packed(0) : receive<Packed>(ranks, 0));
  const whole = new Whole(ranks, made);
  geometry.cellsOfPart = lazy(() => whole.cellsOfPart());
  const share = Math.round(100 * (ranks.sum(geometry.count) / nodeCountOf(geometry) - 1));
  report.notice(`ranks: ${ranks.size}, whose halos add ${share}% to the nodes`);
  platform.collectGarbage();
  return { geometry, whole, decision: broadcast(ranks, 0, made?.decision) as Decision };
}

/** The root's whole geometry. It is let go of as early as can be, since the solvers will need its memory. */
export class Whole {
  private kept?: KeptGeometry;
  private geometry?: Geometry;
  private partition?: Partition;

  constructor(
    private readonly ranks: Communicator,
    made?: { geometry: Geometry; partition: Partition },
  ) {
    this.geometry = made?.geometry;
    this.partition = made?.partition;
  }

  /** The root joins all the nodes into cells, and hands each rank its own. If it cannot, all ranks say why. */
  cellsOfPart(): Triangulation {
    const { ranks, geometry, partition } = this;
    const cells = onRoot(ranks, () => {
      try {
        return triangulationOf(geometry as Geometry);
      } catch (error) {
        if (error instanceof StippleError && error.code === "GEOMETRY_INVALID") return error.reason;
        throw error;
      }
    });
    const fault = firstFault(ranks, typeof cells === "string" ? cells : undefined);
    if (fault)
      throw new StippleError("GEOMETRY_INVALID", fault, { remedy: "Use more nodes, or name the operator rbf-fd." });
    if (!partition || typeof cells !== "object") return receive(ranks, 0);
    for (let peer = 1; peer < ranks.size; peer++) send(ranks, peer, partition.cellsWithin(peer, cells));
    return partition.cellsWithin(0, cells);
  }

  /** A quadrature rule needs the whole shape, so the root makes it. Only the weak form's own weights are known on each rank. */
  readonly weighing: Weighing = (setup, context, operator) => {
    const isLocal = context.operators.space && ["auto", "mass"].includes(setup.quadrature.plugin.name);
    const made = isLocal ? weightsOn(setup, context) : this.sharedOut(setup, context, operator);
    this.kept = this.geometry && keptOf(this.geometry);
    this.geometry = this.partition = undefined;
    platform.collectGarbage();
    return made;
  };

  /** On the root, and only once. */
  take(): KeptGeometry | undefined {
    const { kept } = this;
    this.kept = undefined;
    return kept;
  }

  private sharedOut(setup: SpaceSetup, context: QuadratureContext, operator: Decision): ReturnType<Weighing> {
    const made = this.weighOnRoot(setup, context, operator);
    const weights = new Float64Array(context.geometry.count);
    context.workspace.halo.scatter(weights, new Float64Array(made?.weights ?? []));
    return { weights, decision: broadcast(this.ranks, 0, made?.decision) as Decision };
  }

  /** Few rules need the whole operator too, and only on few nodes. */
  private weighOnRoot(setup: SpaceSetup, part: QuadratureContext, operator: Decision) {
    const { halo, threads } = part.workspace;
    const { order, stencils } = part.operators;
    const isRefined = !part.geometry.domain && !part.geometry.normalFormula;
    const normals = isRefined && [0, 1, 2].map((axis) => halo.gather(columnOf(part.geometry.normals, axis)));
    return onRoot(halo.ranks, () => {
      const whole = { geometry: this.geometry as Geometry, workspace: new Workspace(threads), report: part.report };
      const conditionKinds = new Uint8Array(whole.geometry.wall?.members.length ?? 0);
      const context = { ...whole, geometry: { ...whole.geometry }, conditionKinds };
      const built = lazy(() => instantiate("operator", settledChoice(setup.operator, operator), context, []).product);
      if (normals) whole.geometry.normals = interleaved(normals);
      try {
        const lent: Operator = { order, stencils, matrix: (name) => built().matrix(name) };
        return weightsOn(setup, { ...whole, operators: new Operators(lent, whole.workspace, whole.geometry) });
      } finally {
        whole.workspace.close();
      }
    });
  }
}

/** This rank's share of a checkpoint that the root has. Arrays that do not fit `local` come out empty. */
export function scattered(halo: Halo, local: readonly Float64Array[], whole: readonly Float64Array[]): Float64Array[] {
  const { ranks } = halo;
  const lengths = broadcast(
    ranks,
    0,
    whole.map(({ length }) => length),
  );
  return lengths.map((length, k) => {
    if (!local[k] || halo.wholeLength(local[k]) !== length) return new Float64Array(0);
    if (!halo.divides(local[k])) return broadcast(ranks, 0, whole[k]?.slice());
    const values = new Float64Array(local[k].length);
    halo.scatter(values, whole[k]);
    return values;
  });
}

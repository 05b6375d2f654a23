// The default operator. It takes galerkin if the problem needs the weak form. Otherwise it tries rbf-fd, tests the result, and
// steps down to more robust methods until one passes: in a domain to wider stencils of lower degree, then galerkin, and then
// finite-volume; and on a surface to lower orders and then cotangent.
import { StippleError } from "../core/errors.js";
import { short, shortPoint } from "../core/format.js";
import type { OptionsOf } from "../core/plugin.js";
import { firstFault } from "../core/ranks.js";
import { type Geometry, nodeCountOf } from "../geometry/contract.js";
import { isQuasiUniform } from "../geometry/spacing.js";
import { dot, norm, pointAt } from "../geometry/vec3.js";
import type { Workspace } from "../linalg/workspace.js";
import { defineOperator, type Operator, type OperatorContext, type WeakFormNeed } from "./contract.js";
import { collocation } from "./domain/collocation.js";
import { finiteVolume } from "./domain/finite-volume.js";
import { galerkin } from "./galerkin/index.js";
import type { StencilOptions } from "./options.js";
import { rbfFd, rbfFdOptions, refuseOverlap } from "./rbf-fd.js";
import { growthRate, surfaceDiffusion } from "./spectrum.js";
import { cotangent } from "./surface/cotangent.js";
import { TangentPlaneOperator, widened } from "./surface/tangent-plane.js";
import { tangentQp } from "./surface/tangent-qp.js";
import { monomialCount, usualDegree } from "./weights/basis.js";

/** The default of the option `order`. A user who asks for more is warned if it cannot be had. */
const DEFAULT_ORDER = 4;
/** In degrees, between the normals of a stencil. At 90 the surface stops being a graph over the tangent plane. */
const LARGEST_TURN = 85;
/**
 * Two different fits of a stencil must agree on its normal to this many degrees, or the surface is not smooth there.
 */
const LARGEST_DISAGREEMENT = 3;

/** By dimension: the most nodes on which the weak form is given the order 3, and the order 4. Each takes about 1 GB there. */
const MOST_NODES = [[], [Infinity, Infinity], [120_000, 50_000], [30_000, 6000]];

const degrees = (radians: number) => (180 * radians) / Math.PI;

/**
 * Describes the first node whose normal is more than LARGEST_TURN from a neighbour's, if there is one. The neighbours
 * of node i are neighbours[start[i]] up to, but not including, neighbours[start[i + 1]].
 */
export function sharpTurn(
  { count, nodes, normals, part }: Geometry,
  start: Int32Array,
  neighbours: Int32Array,
): string | undefined {
  const least = Math.cos((LARGEST_TURN * Math.PI) / 180);
  for (let node = part?.from ?? 0; node < (part?.to ?? count); node++) {
    const normal = pointAt(normals, node);
    for (let k = start[node]; k < start[node + 1]; k++) {
      if (dot(normal, pointAt(normals, neighbours[k])) > least) continue;
      return `the surface turns by more than ${LARGEST_TURN} degrees within the stencil at ${shortPoint(nodes, node)}`;
    }
  }
  return undefined;
}

/** Least squares and interpolation give the same normal on a smooth surface, but not at a crease or on noise. */
function roughness(operator: TangentPlaneOperator, { count, nodes }: Geometry): string | undefined {
  const slopes = operator.refineNormals().remainingSlopes();
  for (let node = 0; node < count; node++) {
    if (degrees(norm(pointAt(slopes, node))) < LARGEST_DISAGREEMENT) continue;
    return `the surface is rough or creased, on the scale of its nodes, at ${shortPoint(nodes, node)}`;
  }
  return undefined;
}

/**
 * Returns what `make` returns, or else the reason why it failed: a string that it returned, or a GEOMETRY_INVALID that
 * it threw. A failure on one rank is a failure on all, so that the ranks make the same choice.
 */
function unlessFaulty<T extends object>({ halo }: Workspace, make: () => T | string): T | string {
  let made: T | string;
  try {
    made = make();
  } catch (error) {
    if (!(error instanceof StippleError && error.code === "GEOMETRY_INVALID")) throw error;
    made = error.reason;
  }
  return firstFault(halo.ranks, typeof made === "string" ? made : undefined) ?? made;
}

/** rbf-fd with these options, or why it cannot be trusted. The cheap tests come first. */
function attempt(options: StencilOptions, geometry: Geometry, workspace: Workspace): TangentPlaneOperator | string {
  const operator = unlessFaulty(workspace, () => {
    const candidate = new TangentPlaneOperator(options, geometry, workspace);
    const fault =
      sharpTurn(geometry, candidate.stencils.rowStart, candidate.stencils.columns) ??
      (geometry.normalFormula ? undefined : roughness(candidate, geometry));
    if (fault !== undefined) return fault;
    candidate.matrix("lap"); // throws if a stencil is singular
    return candidate;
  });
  if (typeof operator === "string") return operator;
  const laplacian = operator.matrix("lap");
  const rate = workspace.borrow((scratch) => growthRate(surfaceDiffusion(laplacian, geometry, scratch), scratch));
  return rate === undefined ? operator : `its Laplacian would have a growing mode (eigenvalue +${short(rate, 2)})`;
}

/** What was asked for; then, if that is above the default, the even orders down to it. */
function fallingOrders(options: StencilOptions): StencilOptions[] {
  const lower = [6, 4].filter((order) => order < (options.degree ?? options.order));
  return [options, ...lower.map((order) => ({ order }))];
}

const affordableOrder = (geometry: Geometry) =>
  2 + MOST_NODES[geometry.dimension].filter((most) => nodeCountOf(geometry) <= most).length;

/** galerkin, of the highest order up to `order` that so many nodes can afford; or why it cannot be made. */
function inWeakForm(order: number, need: Partial<WeakFormNeed>, context: OperatorContext): Operator | string {
  const { geometry, workspace } = context;
  // Waves take many explicit steps, and without a wall they lose little by a diagonal mass matrix.
  const lumped = (need.hasWaves && !geometry.wall) || undefined;
  const options = { order: Math.min(order, affordableOrder(geometry)), degree: undefined, lumped, upwind: true };
  const operator = unlessFaulty(workspace, () => galerkin.create(options, context));
  if (typeof operator === "string") return operator;
  return { ...operator, settings: { type: galerkin.name, ...options, ...operator.settings }, reason: need.reason };
}

/** The problem's need; or that of a file's own cells, which stencils of the nearest nodes cannot follow if they are stretched. */
function needOf({ geometry, weakFormNeed, isTransport }: OperatorContext): WeakFormNeed | undefined {
  const need = weakFormNeed?.();
  const isStretched = !need && !isTransport && geometry.domain?.hasOwnCells && !isQuasiUniform(geometry);
  return isStretched ? { reason: "the mesh has stretched cells", isEssential: false } : need;
}

/** The weak form, if there is a need for it. Unless that is essential, options that are meant for rbf-fd count for more. */
function ifNeeded(options: OptionsOf<typeof rbfFdOptions>, context: OperatorContext): Operator | undefined {
  const { geometry, report } = context;
  const { order, ...others } = options;
  const need = needOf(context);
  const isForStencils = order > DEFAULT_ORDER || Object.values(others).some((value) => value !== undefined);
  const isLarge = affordableOrder(geometry) < (need?.isSlight ? order : 3);
  if (!need || (!need.isEssential && (isForStencils || isLarge)) || !context.allowsWeakForm?.()) return undefined;
  const operator = inWeakForm(order, need, context);
  if (typeof operator !== "string") {
    if (isForStencils) report.warn(`the operator's options are for rbf-fd, and are not used, because ${need.reason}`);
    return operator;
  }
  report.warn(`the weak form would suit this problem, because ${need.reason}; but ${operator}. Use more nodes.`);
  return undefined;
}

/** The options to fall back on in a domain: r^3 on three times as many nodes as polynomials, at falling degrees. */
function sturdier(
  { order, degree = usualDegree(order) }: StencilOptions,
  { dimension, count }: Geometry,
): StencilOptions[] {
  return [8, 6, 4, 2]
    .filter((lower) => lower <= degree && monomialCount(lower, dimension) <= count)
    .map((lower) => ({
      order: lower,
      stencil: Math.min(count, 3 * monomialCount(lower, dimension) + 1),
      kernel: { type: "phs", power: 3 },
    }));
}

/**
 * Takes the first of the options whose stencils are not singular, or finite-volume if there is none. The options after
 * it become the operator's `fallback`, in case its Laplacian has a growing mode.
 */
function inDomain([options, ...others]: StencilOptions[], context: OperatorContext, reason?: string): Operator {
  if (!options) {
    const weak = context.allowsWeakForm?.() && inWeakForm(DEFAULT_ORDER, { reason }, context);
    if (weak && typeof weak !== "string") return weak;
    return { ...finiteVolume.create({}, context), settings: { type: finiteVolume.name }, reason };
  }
  const workspace = context.workspace.child();
  const next = (why: string) => {
    workspace.close();
    return inDomain(others, context, `with ${others.length > 0 ? "the usual stencils" : "rbf-fd"} ${why}`);
  };
  const operator = unlessFaulty(workspace, () => {
    const candidate = collocation(options, { ...context, workspace });
    candidate.matrix("lap"); // throws if a stencil is singular
    return candidate;
  });
  if (typeof operator === "string") return next(operator);
  return {
    ...operator,
    settings: { type: rbfFd.name, ...operator.settings },
    reason,
    fallback: () => next("a mode would grow"),
  };
}

/** Only an exact surface has an edge whose co-normals are known well enough for high order. */
function withEdge(
  { order, degree }: StencilOptions,
  context: OperatorContext,
  fallback: (fault: string) => Operator,
): Operator {
  if (!context.geometry.normalFormula) return fallback("the surface has an edge");
  if (context.geometry.part) {
    const remedy = "Name the operator cotangent, or run without --mpi.";
    throw new StippleError("UNSUPPORTED", "tangent-qp, which suits this edge, cannot be distributed over ranks", {
      remedy,
    });
  }
  const operator = unlessFaulty(context.workspace, () => {
    const candidate = tangentQp.create({ order, degree }, context);
    candidate.matrix("dx"); // throws if no stencil suits a node of the edge
    return candidate;
  });
  if (typeof operator === "string") return fallback(operator);
  return {
    ...operator,
    settings: { type: tangentQp.name, order, ...operator.settings },
    reason: "the surface is exact, and has an edge",
    fallback: () => fallback("with tangent-qp a mode would grow"),
  };
}

/** Takes rbf-fd at the highest order that passes `attempt`, tangent-qp if there is an edge, and otherwise cotangent. */
function onSurface(options: StencilOptions, context: OperatorContext): Operator {
  const { geometry, workspace, report } = context;
  const isAskedFor = options.order > DEFAULT_ORDER || options.degree || options.stencil || options.kernel;
  const warn = (fault?: string) =>
    isAskedFor && fault && report.warn(`the operator's options cannot be met, because ${fault}`);
  const fallback = (fault?: string) => {
    warn(fault);
    return { ...cotangent.create({}, context), settings: { type: cotangent.name }, reason: fault };
  };
  let fault = firstFault(workspace.halo.ranks, sharpTurn(geometry, geometry.graph.start, geometry.graph.adjacent));
  if (geometry.wall && !(fault && geometry.normalFormula)) return withEdge(options, context, fallback);
  for (const candidate of fault ? [] : new Set([widened(options, context), ...fallingOrders(options)])) {
    const trialSpace = workspace.child();
    const operator = attempt(candidate, geometry, trialSpace);
    if (typeof operator === "string") {
      trialSpace.close();
      fault = operator;
      continue;
    }
    if (
      candidate.order !== options.order ||
      candidate.degree !== options.degree ||
      (options.stencil && !candidate.stencil)
    )
      warn(fault);
    const reason = "the nodes resolve a smooth surface, and the spectrum is stable";
    return Object.assign(operator, { settings: { type: rbfFd.name, ...operator.settings }, reason, isStable: true });
  }
  return fallback(fault);
}

export const autoOperator = defineOperator({
  name: "auto",
  summary:
    "galerkin if the problem needs the weak form; otherwise rbf-fd, or where that is not stable, a sturdier method",
  distributes: true,
  options: rbfFdOptions,
  create(options, context): Operator {
    const { geometry } = context;
    const weak = ifNeeded(options, context);
    if (weak) return weak;
    if (geometry.domain) return inDomain([options, ...sturdier(options, geometry)], context);
    refuseOverlap(options);
    if (geometry.kind === "surface") return onSurface(options, context);
    const operator = rbfFd.create(options, context);
    return Object.assign(operator, { settings: { type: rbfFd.name, ...operator.settings } });
  },
});

// RBF-FD in a domain (Bayona, Flyer, Fornberg and Barnett 2017): one equation at each node, from a kernel and
// polynomials on the nodes and ghosts nearest to it.
import type { Domain } from "../../geometry/domain/contract.js";
import type { Operator, OperatorContext } from "../contract.js";
import { basisOf, resolveSettings, type StencilOptions, type Usual } from "../options.js";
import { VALUE } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";
import { type Cloud, withGhosts } from "./ghosts.js";
import { matricesOf } from "./matrices.js";
import { type Overlap, overlappedStencils } from "./overlap.js";

/** Twice as many nodes as polynomials keep one-sided stencils stable. Random nodes need more, and a stiffer spline. */
export function usualInDomain({ isRandom }: Domain): Usual {
  return (degree, polynomials) => {
    if (isRandom) return { stencil: 3 * polynomials + 7, power: degree > 4 ? 5 : 3 };
    return { stencil: 2 * polynomials + 1, power: degree > 2 ? 5 : 3 };
  };
}

/** One patch about each node. */
export function patchesOf({ geometry }: OperatorContext, { points, grower }: Cloud, size: number) {
  const { nodes, count, dimension, domain } = geometry;
  return {
    nodes: points,
    centres: nodes,
    members: grower.all(size, count),
    sizes: size,
    dimension,
    period: domain?.period,
  };
}

export function collocation(
  options: StencilOptions & Partial<Overlap> & { ghosts?: boolean },
  context: OperatorContext,
): Operator {
  const { geometry, workspace } = context;
  const settings = resolveSettings(options, geometry.dimension, usualInDomain(geometry.domain as Domain));
  const basis = basisOf(settings);
  const size = settings.stencil;
  const cloud = withGhosts(context, basis, size, { isAllowed: options.ghosts });
  // The paper needs its filter only for small stencils with little overlap.
  const { overlap = 1, filter = overlap !== "auto" && overlap < 0.4 && settings.degree <= 4 } = options;
  const stencils =
    overlap !== 1
      ? overlappedStencils(context, cloud, basis, size, { overlap, filter })
      : new Stencils(workspace, patchesOf(context, cloud, size));
  return {
    settings: { ...settings, ...(overlap !== 1 && { overlap, filter }) },
    order: settings.degree,
    matrix: matricesOf(stencils, basis, { memory: context.rowMemory }),
    valuesAt:
      overlap !== 1
        ? undefined
        : (targets) => new Stencils(workspace, patchesOf(context, cloud, size), targets).weights(basis, [VALUE])[0],
    dofs: cloud.dofs,
  };
}

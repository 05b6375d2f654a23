// What derivatives mean where there is measured data.
import { type Space, SurfaceCalculus } from "../../expressions/calculus.js";
import { FlatCalculus, type FlatTools } from "../../expressions/flat-calculus.js";
import { axisOf } from "../../expressions/formal-calculus.js";
import { sourceOf } from "../../expressions/measured/nodes.js";
import {
  FIELDS,
  isGlobal,
  isPrimitive,
  multiply,
  type Scalar,
  TIME,
  type Triple,
  triple,
} from "../../expressions/scalar.js";
import { pass, rewriting } from "../../expressions/traverse.js";
import type { Geometry } from "../../geometry/contract.js";
import { atNodes, slopesOfData } from "./slopes.js";

type Rewrite = (node: Scalar) => Scalar;

/**
 * In u*east + v*north, neither the data nor the unit vectors have a derivative at a pole, but the sum has. So the chain rule must
 * not take it apart: each largest formula that joins some of the `maps` with the angles becomes data itself.
 */
export function joiningAtPoles(maps: ReadonlySet<Scalar>, geometry: Geometry, start: number): Rewrite {
  const holding = (test: (node: Scalar) => boolean) => {
    const holds: (node: Scalar) => boolean = pass(
      (node) => test(node) || (node.op !== "data" && node.args.some(holds)),
    );
    return holds;
  };
  const hasMap = holding((node) => maps.has(node));
  const hasAngle = holding((node) => isPrimitive(node, "atan2"));
  const needsMore = holding((node) => isGlobal(node) || ["field", "normal", "depth"].includes(node.op));
  return rewriting((node) => {
    if (!hasMap(node) || !hasAngle(node)) return node;
    return needsMore(node) ? undefined : atNodes(node, geometry, start);
  });
}

export class FlatCalculusWithData extends FlatCalculus {
  constructor(
    space: Space,
    tools: FlatTools,
    private readonly joined: Rewrite,
  ) {
    super(space, tools);
  }

  override along(axis: number, f: Scalar): Scalar {
    return super.along(axis, this.joined(f));
  }

  override diffusion(k: Scalar, f: Scalar): Scalar {
    return super.diffusion(this.joined(k), this.joined(f));
  }
}

/**
 * A surface leaves the derivatives of data to the operator's matrices, which the weak form applies only once, before the run.
 * So here data that changes has slopes of its own.
 */
export class SurfaceCalculusWithData extends SurfaceCalculus {
  private readonly withSlopes: Rewrite;

  constructor(
    normal: Triple,
    conormal: Triple,
    geometry: Geometry,
    private readonly joined: Rewrite,
  ) {
    super(normal, conormal, geometry.kind === "curve");
    const slopeOf = slopesOfData(geometry);
    const changes = (node: Scalar) => sourceOf(node) && node.varies & TIME;
    this.withSlopes = rewriting((node) =>
      axisOf(node) >= 0 && changes(node.args[0]) ? slopeOf(axisOf(node), node.args[0]) : undefined,
    );
  }

  override along(axis: number, f: Scalar): Scalar {
    return f.varies & FIELDS ? super.along(axis, f) : this.withSlopes(super.along(axis, this.joined(f)));
  }

  override diffusion(k: Scalar, f: Scalar): Scalar {
    const varies = k.varies | f.varies;
    if (varies & FIELDS || !(varies & TIME)) return super.diffusion(k, f);
    return this.divergence(triple((axis) => multiply(k, this.along(axis, f))));
  }
}

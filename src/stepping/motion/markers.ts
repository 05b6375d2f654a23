// The boundaries of bodies in a flow, as markers that lie several to a node spacing. Each carries its own normal.
import rk4 from "ode-rk4";
import { indices, listUnder } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { short, shortPoint } from "../../core/format.js";
import { partial } from "../../expressions/chain-rule.js";
import { pointwise } from "../../expressions/pointwise.js";
import {
  dot as dotOf,
  multiply,
  OUTWARD,
  POSITION,
  type Scalar,
  subtract,
  sum,
  type Triple,
  triple,
} from "../../expressions/scalar.js";
import type { WallPoint } from "../../geometry/domain/region.js";
import { KdTree } from "../../geometry/kd-tree.js";
import { distance, dot, minus, plus, pointAt, pointsFrom, unit, type Vec3 } from "../../geometry/vec3.js";
import type { Step } from "../contract.js";

/**
 * In spacings, in the plane and in space: the markers that become nodes are at least this far apart, which makes them
 * as dense as the rest.
 */
const APART = [0.95, 0.8];
/** Likewise: neighbouring markers that are farther apart than this leave a hole in the wall. */
const TORN = [1, 2];

/** Row i holds the derivatives of component i. */
const jacobianOf = (velocity: Triple) =>
  velocity.map((component) => triple((axis) => partial((node) => node === POSITION[axis])(component)));

/** For a boundary with the normal n, in a flow with the Jacobian J: n turns at -(I - n n^T) J^T n, and area grows at tr J - n . J n. */
export function kinematicsOf(velocity: Triple): { turning: Triple; stretching: Scalar } {
  const jacobian = jacobianOf(velocity);
  const pulled = triple((axis) =>
    dotOf(
      OUTWARD,
      triple((row) => jacobian[row][axis]),
    ),
  );
  const across = dotOf(OUTWARD, pulled);
  return {
    turning: triple((axis) => subtract(multiply(across, OUTWARD[axis]), pulled[axis])),
    stretching: subtract(sum(triple((axis) => jacobian[axis][axis])), across),
  };
}

/** A corner has one marker for each of its sides, and they stay in one place. */
export class Markers {
  /** All the places, and then all the normals. Those point into the bodies. */
  readonly state: Float64Array;
  readonly points: Float64Array;
  readonly normals: Float64Array;
  readonly count: number;
  /** The markers in each place, corners first; and each one's nearest others at the start. */
  readonly groups: number[][];
  private readonly links: Int32Array[];
  private readonly velocity: ReturnType<typeof pointwise>;
  private readonly jacobian: ReturnType<typeof pointwise>;
  tree: KdTree;

  /** `spacings` are those of the nodes about each marker. */
  constructor(
    readonly entries: readonly WallPoint[],
    readonly spacings: Float64Array,
    private readonly dimension: number,
    velocity: Triple,
  ) {
    this.count = entries.length;
    this.state = pointsFrom(2 * this.count, (k) =>
      k < this.count ? entries[k].point : minus([0, 0, 0], entries[k - this.count].normal),
    );
    this.points = this.state.subarray(0, 3 * this.count);
    this.normals = this.state.subarray(3 * this.count);
    const groups = new Map<Vec3, number[]>();
    for (const [k, { point }] of entries.entries()) listUnder(groups, point, k);
    this.groups = [...groups.values()].sort((a, b) => b.length - a.length);
    this.tree = new KdTree(this.points);
    this.links = entries.map(({ point }) => this.tree.nearest(point, 2 * dimension - 1).slice());
    this.velocity = pointwise(velocity);
    this.jacobian = pointwise(jacobianOf(velocity).flat());
  }

  velocitiesAt(time: number): Float64Array {
    return this.velocity(this.points, time);
  }

  /** A normal follows dn/dt = -J^T n, and is brought back to the length 1 afterwards. */
  advance({ time, dt, within }: Step): void {
    const size = this.points.length;
    const rates = (out: Float64Array, state: Float64Array, now: number) => {
      const slopes = this.jacobian(state.subarray(0, size), within(now));
      out.set(this.velocity(state.subarray(0, size), within(now)));
      for (let k = 0; k < size; k++) {
        const [first, column] = [size + k - (k % 3), 3 * k - 2 * (k % 3)];
        out[size + k] = -(
          slopes[column] * state[first] +
          slopes[column + 3] * state[first + 1] +
          slopes[column + 6] * state[first + 2]
        );
      }
    };
    rk4(this.state, rates, time, dt).steps(1);
    if (!this.state.every(Number.isFinite))
      throw new StippleError("BLOW_UP", `the bodies' velocity is not a finite number at t = ${short(time, 6)}`, {
        remedy: "Correct its formula.",
      });
    this.normals.set(pointsFrom(this.count, (k) => unit(pointAt(this.normals, k))));
    this.load(this.state);
    this.checkTears(time + dt);
  }

  load(state: Float64Array): void {
    this.state.set(state);
    this.tree = new KdTree(this.points);
  }

  /** The marker that is nearest to a point, and the distance to it; that is negative within a body. */
  nearest(point: Vec3): { marker: number; depth: number } {
    const near = this.tree.nearest(point, 3);
    const { squaredDistances } = this.tree;
    const away = minus(pointAt(this.points, near[0]), point);
    const facing = near.reduce(
      (sum, marker, k) =>
        sum + (squaredDistances[k] > squaredDistances[0] ? 0 : dot(away, pointAt(this.normals, marker))),
      0,
    );
    return { marker: near[0], depth: (facing < 0 ? -1 : 1) * Math.sqrt(squaredDistances[0]) };
  }

  /** The groups that become nodes: each one, unless an earlier one that faces the same way is too near. */
  thinned(density: number): number[][] {
    const isDropped = new Uint8Array(this.count);
    return this.groups.filter((group) => {
      if (isDropped[group[0]]) return false;
      const reach = APART[this.dimension - 2] * this.spacings[group[0]];
      const facing = group.reduce<Vec3>((sum, marker) => plus(sum, pointAt(this.normals, marker)), [0, 0, 0]);
      for (const other of this.within(group[0], reach, Math.ceil(3 * density ** (this.dimension - 1))))
        if (dot(facing, pointAt(this.normals, other)) > -0.5) isDropped[other] = 1;
      return true;
    });
  }

  /** The markers within a distance of one. `guess` is about how many there are. */
  within(marker: number, reach: number, guess: number): Int32Array {
    const near = this.tree.nearest(pointAt(this.points, marker), guess);
    const found = near.filter((_, k) => this.tree.squaredDistances[k] < reach * reach);
    return found.length < guess ? found : this.within(marker, reach, 2 * guess);
  }

  private checkTears(time: number): void {
    const limit = TORN[this.dimension - 2];
    const torn = indices(this.count).find((k) =>
      this.links[k].some((other) => distance(this.points, k, other) > limit * this.spacings[k]),
    );
    if (torn === undefined) return;
    const reason =
      `the boundary "${this.entries[torn].name}" is stretched too thin for its markers ` +
      `at ${shortPoint(this.points, torn)} and t = ${short(time, 6)}`;
    throw new StippleError("BLOW_UP", reason, {
      key: ["motion"],
      remedy: 'Raise "markers", their number to a node spacing.',
    });
  }
}

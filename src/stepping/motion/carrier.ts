// The semi-Lagrangian part of a step: each new node's path is traced back, and the fields are interpolated where it began.
import rk4 from "ode-rk4";
import { lazy, rangeOf } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { short, shortPoint } from "../../core/format.js";
import { evaluate } from "../../expressions/compile.js";
import { arePointwise, pointwise } from "../../expressions/pointwise.js";
import { TIME, type Triple } from "../../expressions/scalar.js";
import { interleaved } from "../../geometry/vec3.js";
import { applyRows } from "../../linalg/sparse.js";
import { type Interpolation, interpolationBy, interpolatorFor } from "../../operators/interpolate/index.js";
import { type Interpolator, samplingOf } from "../../operators/interpolate/rows.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import type { Step } from "../contract.js";
import { timeToCross } from "./crossing.js";

/** In spacings: how far outside the old nodes a path may begin. Extrapolation beyond that is not to be trusted. */
const FARTHEST = 1.5;
/** A step of the tracing crosses at most this many spacings. */
const TRACED = 2;

/** The flows of a problem's fields, to be followed back from its nodes. */
export class Carrier {
  private readonly interpolator = lazy(() => {
    const { geometry, operators } = this.problem.discretization;
    return interpolatorFor(samplingOf(geometry, Math.max(operators.order, 2)));
  });
  private readonly velocities: (((points: Float64Array, time: number) => Float64Array) | undefined)[];
  /** By field, for a flow that is steady on nodes that stay. */
  private readonly kept: { dt: number; rows: Interpolation }[] = [];

  constructor(
    private readonly problem: DiscreteProblem,
    private readonly flows: readonly (Triple | undefined)[],
  ) {
    this.velocities = flows.map((flow) => flow && (arePointwise(flow) ? pointwise(flow) : this.interpolated(flow)));
  }

  crossingTime(time: number): number {
    const { nodes, spacings } = this.problem.discretization.geometry;
    return Math.min(
      ...this.velocities.map((velocity) =>
        velocity ? timeToCross(velocity(nodes, time), (node) => spacings[node]) : Infinity,
      ),
    );
  }

  /**
   * For each field, the rows that interpolate from the nodes of `source` to where the paths that end at these nodes were at
   * `time`. A field that stays, on nodes that stay, has none.
   */
  departures(source: Carrier, { time, dt, within }: Step): (Interpolation | undefined)[] {
    const { nodes } = this.problem.discretization.geometry;
    const inPlace = lazy(() => (source === this ? undefined : rowsAt(nodes, source.interpolator(), time)));
    const steps =
      Math.ceil(dt / (TRACED * Math.min(this.crossingTime(within(time)), this.crossingTime(within(time + dt))))) || 1;
    return this.velocities.map((velocity, field) => {
      if (!velocity) return inPlace();
      if (this.kept[field]?.dt === dt) return this.kept[field].rows;
      const isSteady = source === this && !this.flows[field]?.some(({ varies }) => varies & TIME);
      const starts = nodes.slice();
      rk4(starts, (out, points, now) => out.set(velocity(points, within(now))), time + dt, -dt / steps).steps(steps);
      const found = rowsAt(starts, source.interpolator(), time);
      if (isSteady) this.kept[field] = { dt, rows: found };
      return found;
    });
  }

  /** For a flow that is known only at the nodes. */
  private interpolated(flow: Triple) {
    const { nodes, discretization } = this.problem;
    const { geometry, workspace } = discretization;
    return (points: Float64Array, time: number) =>
      workspace.borrow((scratch) => {
        const columns = flow.map((component) =>
          evaluate(component, { ...nodes, vector: (size) => scratch.vector(size), share: undefined }, time),
        );
        if (points === geometry.nodes) return interleaved(columns);
        const rows = interpolationBy(this.interpolator(), points);
        return interleaved(columns.map((column) => applyRows(rows, column)));
      });
  }
}

function rowsAt(points: Float64Array, interpolator: Interpolator, time: number): Interpolation {
  const stray = points.findIndex((value) => !Number.isFinite(value));
  if (stray >= 0)
    throw new StippleError("BLOW_UP", `the velocity is not a finite number at t = ${short(time, 6)}`, {
      remedy: "Correct its formula.",
    });
  const rows = interpolationBy(interpolator, points);
  const { max } = rangeOf(rows.misses);
  if (max <= FARTHEST) return rows;
  const reason =
    `at t = ${short(time, 6)} a path begins at ${shortPoint(points, rows.misses.indexOf(max))}, ` +
    `${short(max, 2)} spacings outside the nodes`;
  throw new StippleError("BLOW_UP", reason, {
    remedy: "Where a flow crosses the boundary, or the boundary moves, keep the integrator's cfl below 1.",
  });
}

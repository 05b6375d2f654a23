// A closed surface whose nodes move with it. Their places are stepped like a field with an explicit rate, the velocity.

import { indices, mapValues, total } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { short, shortPoint } from "../../core/format.js";
import { SILENT } from "../../core/plugin.js";
import { partial } from "../../expressions/chain-rule.js";
import { evaluate } from "../../expressions/compile.js";
import { AXES, length, sum, type Triple, triple } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import type { Geometry } from "../../geometry/contract.js";
import { prepare } from "../../geometry/prepare.js";
import { resample } from "../../geometry/remesh/resample.js";
import { MAX_NODES } from "../../geometry/shapes/options.js";
import { edgeLengths } from "../../geometry/spacing.js";
import { columnOf, dot, faceNormal, interleaved, pointAt } from "../../geometry/vec3.js";
import { applyRows } from "../../linalg/sparse.js";
import { sharpTurn } from "../../operators/auto.js";
import { interpolation } from "../../operators/interpolate/index.js";
import { samplingOf } from "../../operators/interpolate/rows.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import { type Level, type Mover, mixed, type PathStep, timeToCross } from "./contract.js";

/** Nodes are laid anew once a link is this many times as long, or as short, as when they were last laid. */
const STRAIN = 1.5;
const FEWEST_NODES = 200;

export class MovingSurface implements Mover {
  readonly isMaterial = true;
  /** Newest first. The velocities are those that the fields gave; `arrival` is the slope of the paths themselves. */
  private places: Float64Array[];
  private velocities: Float64Array[] = [];
  private arrival: Float64Array;
  private triangles: Int32Array;
  private data: Record<string, Float64Array>;
  /** Each node's shortest and longest link when it was laid. */
  private laid: Float64Array[];
  private readonly areaPerNode: number;
  private hasWarned = false;

  constructor(
    origin: Geometry,
    private readonly depth: number,
  ) {
    this.places = [origin.nodes];
    this.triangles = origin.triangles;
    this.data = origin.data;
    this.arrival = new Float64Array(origin.nodes.length);
    this.laid = Object.values(edgeLengths(origin));
    this.areaPerNode = total(origin.intrinsic.areas) / origin.count;
  }

  geometry(): Geometry {
    const [nodes] = this.places;
    const { triangles } = this;
    const count = nodes.length / 3;
    const geometry = prepare({
      nodes,
      triangles,
      order: indices(count),
      data: { ...this.data, curvature: new Float64Array(count) },
    });
    return Object.assign(geometry, { stretching: new Float64Array(count) });
  }

  /** The Laplacian of the place is minus the curvature times the normal, and the divergence of the velocity stretches. */
  complete({ discretization: { geometry, operators } }: DiscreteProblem): void {
    const { nodes, normals, count, data, stretching = new Float64Array(0) } = geometry;
    const out = new Float64Array(count);
    for (const [axis, derivative] of AXES.entries()) {
      operators.lap(out, columnOf(nodes, axis));
      for (let node = 0; node < count; node++) data.curvature[node] -= normals[3 * node + axis] * out[node];
      operators[derivative](out, columnOf(this.arrival, axis));
      for (let node = 0; node < count; node++) stretching[node] += out[node];
    }
  }

  settle({ model, nodes, layout }: DiscreteProblem, state: Float64Array, time: number): void {
    const velocity = interleaved(
      (model.velocity as Triple).map((component) => evaluate(component, nodes, time, layout.list(state))),
    );
    const stray = velocity.findIndex((value) => !Number.isFinite(value));
    if (stray >= 0) {
      const reason =
        `the velocity is not a finite number ` +
        `at ${shortPoint(this.places[0], Math.floor(stray / 3))} and t = ${short(time, 6)}`;
      throw new StippleError("BLOW_UP", reason, { key: ["motion", "velocity"], remedy: "Correct its formula." });
    }
    this.velocities = [velocity, ...this.velocities].slice(0, this.depth);
  }

  advance({ time, dt, formula }: PathStep, stage: DiscreteProblem, given: Level[]): Level[] {
    checkFolds(stage.discretization.geometry, this.triangles, time);
    this.warnOfBends(stage, time);
    const levels = this.isStrained(stage.discretization.geometry) ? this.layAnew(stage, given, time) : given;
    this.arrival = mixed(
      formula.explicit.map((weight) => weight / formula.implicit),
      this.velocities,
    );
    this.places = [
      mixed([dt * formula.implicit, ...formula.states], [this.arrival, ...this.places]),
      ...this.places,
    ].slice(0, this.depth);
    return levels;
  }

  crossingTime({ discretization: { geometry } }: DiscreteProblem): number {
    return timeToCross(this.velocities[0], (node) => geometry.spacings[node]);
  }

  /** A velocity that falls with the curvature, or with a derivative of the normal, diffuses the places. */
  stiffness(
    { model, nodes, layout, discretization: { geometry, operators } }: DiscreteProblem,
    state: Float64Array,
    time: number,
  ): number {
    const velocity = model.velocity as Triple;
    const bends = reachable(velocity).filter((node) =>
      node.op === "data"
        ? node.values() === geometry.data.curvature
        : node.op === "derivative" && node.args[0].op === "data",
    );
    const response = length(
      triple((axis) => sum(bends.map((bend) => partial((node) => node === bend)(velocity[axis])))),
    );
    const laplacian = operators.matrix("lap");
    return evaluate(response, nodes, time, layout.list(state)).reduce(
      (most, own, node) => Math.max(most, own * laplacian.rowNorm(node)),
      0,
    );
  }

  saved = () => ({});

  save(): Float64Array[] {
    return [
      Float64Array.from(this.triangles),
      this.arrival,
      ...this.laid,
      ...Object.values(this.data),
      ...this.places,
      ...this.velocities,
    ];
  }

  load([triangles, arrival, shortest, longest, ...others]: readonly Float64Array[]): void {
    this.triangles = Int32Array.from(triangles);
    this.arrival = arrival;
    this.laid = [shortest, longest];
    this.data = mapValues(this.data, () => others.shift() as Float64Array);
    this.places = others.slice(0, others.length / 2);
    this.velocities = others.slice(others.length / 2);
  }

  /** The operator was chosen for the first shape, and may grow modes on one that its stencils do not resolve. */
  private warnOfBends({ discretization: { geometry, operators, report } }: DiscreteProblem, time: number): void {
    const { stencils } = operators;
    const fault = !this.hasWarned && stencils && sharpTurn(geometry, stencils.rowStart, stencils.columns);
    if (!fault) return;
    this.hasWarned = true;
    report.warn(
      `at t = ${short(time, 6)} ${fault}, so the run may blow up. Use more nodes, or the operator cotangent.`,
    );
  }

  private isStrained(geometry: Geometry): boolean {
    const { shortest, longest } = edgeLengths(geometry);
    const [wasShortest, wasLongest] = this.laid;
    return longest.some((own, node) => own > STRAIN * wasLongest[node] || STRAIN * shortest[node] < wasShortest[node]);
  }

  /**
   * Even nodes on the triangles, as dense as the first. Interpolating the places lifts them onto the smooth surface, and the
   * same weights tell where those points of it were before.
   */
  private layAnew(
    { discretization: { geometry, operators } }: DiscreteProblem,
    levels: Level[],
    time: number,
  ): Level[] {
    const count = Math.max(FEWEST_NODES, Math.round(total(geometry.intrinsic.areas) / this.areaPerNode));
    if (count > MAX_NODES)
      throw new StippleError("BLOW_UP", `at t = ${short(time, 6)} the surface has grown to need ${count} nodes`, {
        remedy: "End the run sooner, or start with fewer.",
      });
    const fresh = prepare(resample({ nodes: geometry.nodes, triangles: this.triangles }, count, SILENT));
    const rows = interpolation(samplingOf(geometry, operators.stencils ? operators.order : 1), fresh.nodes);
    const moved = (points: Float64Array) =>
      interleaved([0, 1, 2].map((axis) => applyRows(rows, columnOf(points, axis))));
    this.places = this.places.map(moved);
    this.velocities = this.velocities.map(moved);
    this.triangles = fresh.triangles;
    this.data = mapValues(this.data, (values) => applyRows(rows, values));
    this.laid = Object.values(edgeLengths(fresh));
    return levels.map((level) => level.map((values) => applyRows(rows, values)));
  }
}

/** A triangle that faces against its corners has turned over. */
function checkFolds({ nodes, normals }: Geometry, triangles: Int32Array, time: number): void {
  const isFolded = (face: number) =>
    [0, 1, 2].some((k) => dot(faceNormal(nodes, triangles, face), pointAt(normals, triangles[3 * face + k])) < 0);
  const face = indices(triangles.length / 3).find(isFolded);
  if (face === undefined) return;
  const reason = `the surface folds or pinches at ${shortPoint(nodes, triangles[3 * face])} and t = ${short(time, 6)}`;
  throw new StippleError("BLOW_UP", reason, {
    remedy: "Use a shorter dt or more nodes; or smooth the motion, by taking some curvature off its speed.",
  });
}

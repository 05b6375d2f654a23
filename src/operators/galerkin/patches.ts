// Interpolates points within one stratum, by RBF-FD on a patch about a node of each. Where a patch is not sound, one of a lower
// degree is tried.
import { groupBy, listUnder } from "../../core/arrays.js";
import type { Geometry } from "../../geometry/contract.js";
import { type Graph, PatchGrower } from "../../geometry/graph.js";
import { NO_PERIOD, wrappedOffset } from "../../geometry/periodic.js";
import { dot, minus, norm, plus, pointAt, pointsFrom, tangentsOf, unit, type Vec3 } from "../../geometry/vec3.js";
import type { Workspace } from "../../linalg/workspace.js";
import { VALUE } from "../weights/functionals.js";
import { Stencils } from "../weights/stencils.js";
import type { Stratum } from "./strata.js";

/** The 1-norm of a row bounds how much it amplifies rough data. Sound rows stay below 3, even at a wall. */
const LARGEST_LEBESGUE = 5;
/** A patch is taken as a graph over its chart if every chord from its centre has a cosine above this with the chart. */
const LEAST_COSINE = 0.8;

/** A degree of polynomials, and the size of a patch that carries it. */
export interface Rung {
  degree: number;
  size: number;
}

/** A point to interpolate: the node whose patch it takes, and the way to it from there. */
export interface Target {
  point: number;
  centre: number;
  way: Vec3;
}

export interface Row {
  columns: Int32Array;
  values: Float64Array;
}

/** The edges, each both ways, but none that leads away from a barrier. */
function graphAlong(ends: readonly number[], isBarrier: Uint8Array): Graph {
  const count = isBarrier.length;
  const { start, members } = groupBy(ends.length, count + 1, (end) => (isBarrier[ends[end]] ? count : ends[end]));
  return { count, start, adjacent: members.map((end) => ends[end ^ 1]) };
}

export class StratumPatches {
  private readonly graph: Graph;
  private readonly grower: PatchGrower;
  private readonly period: Vec3;

  /** `ends` has the two nodes of each edge that a patch may grow along. */
  constructor(
    private readonly stratum: Stratum,
    ends: readonly number[],
    private readonly geometry: Geometry,
  ) {
    this.period = geometry.domain?.period ?? NO_PERIOD;
    this.graph = graphAlong(ends, stratum.isBarrier);
    this.grower = new PatchGrower(geometry.nodes, this.graph, geometry.ids, this.period);
  }

  /** The rows of those targets that some rung serves, by their points. All the targets of one node take the same rung. */
  rows(targets: readonly Target[], rungs: readonly Rung[], workspace: Workspace): Map<number, Row> {
    const waiting = new Map<number, Target[]>();
    for (const target of targets) listUnder(waiting, target.centre, target);
    const rows = new Map<number, Row>();
    for (const rung of rungs) workspace.borrow((scratch) => this.serve(waiting, rung, rows, scratch));
    return rows;
  }

  /** Moves the targets whose patches are sound at this rung from `waiting` to `rows`. */
  private serve(
    waiting: Map<number, Target[]>,
    { degree, size }: Rung,
    rows: Map<number, Row>,
    workspace: Workspace,
  ): void {
    const { nodes } = this.geometry;
    const { centres, members } = this.grown([...waiting.keys()], size);
    if (centres.length === 0) return;
    const groups = centres.map((centre) => waiting.get(centre) ?? []);
    const targets = groups.flat();
    const patches = {
      nodes,
      members,
      sizes: size,
      centres: pointsFrom(centres.length, (patch) => pointAt(nodes, centres[patch])),
      dimension: this.stratum.dimension,
      period: this.period,
      axesOf: (patch: number) => this.chartAt(centres[patch]),
    };
    const points = pointsFrom(targets.length, (k) => plus(pointAt(nodes, targets[k].centre), targets[k].way));
    const patchOf = Int32Array.from(groups.flatMap((group, patch) => group.map(() => patch)));
    const basis = { degree, kernel: { type: "phs", power: 3 } } as const;
    const [weights] = new Stencils(workspace, patches, { points, patchOf }).weights(basis, [VALUE]);
    const [columns, values] = [weights.columns.slice(), weights.values.slice()];
    let first = 0;
    for (const [patch, group] of groups.entries()) {
      if (group.every((_, k) => weights.rowNorm(first + k) < LARGEST_LEBESGUE)) {
        waiting.delete(centres[patch]);
        for (const [k, { point }] of group.entries()) {
          const from = weights.rowStart[first + k];
          rows.set(point, { columns: columns.subarray(from, from + size), values: values.subarray(from, from + size) });
        }
      }
      first += group.length;
    }
  }

  /** The patches of those candidates that have enough nodes within reach, and are graphs over their charts. */
  private grown(candidates: readonly number[], size: number): { centres: number[]; members: Int32Array } {
    const members = new Int32Array(size * candidates.length);
    const centres: number[] = [];
    for (const centre of candidates) {
      const patch = members.subarray(size * centres.length, size * (centres.length + 1));
      if (this.grower.grow(centre, size, patch) === size && this.isGraph(patch)) centres.push(centre);
    }
    return { centres, members: members.subarray(0, size * centres.length) };
  }

  private get fillsSpace(): boolean {
    return this.geometry.kind === "domain" && this.stratum.dimension === this.geometry.dimension;
  }

  private isGraph(patch: Int32Array): boolean {
    if (this.fillsSpace) return true;
    const axes = this.chartAt(patch[0]);
    return patch.every((node) => {
      const chord = wrappedOffset(this.geometry.nodes, patch[0], node, this.period);
      return Math.hypot(...axes.map((axis) => dot(axis, chord))) >= LEAST_COSINE * norm(chord);
    });
  }

  /** The axes of the space, of the tangent plane, or of the tangent of a curve. */
  private chartAt(node: number): Vec3[] {
    const { nodes, normals } = this.geometry;
    if (this.fillsSpace) return [0, 1, 2].map((axis) => [0, 0, 0].with(axis, 1) as Vec3);
    if (this.stratum.dimension === 2) return tangentsOf(pointAt(normals, node));
    const { start, adjacent } = this.graph;
    const [onward, back = [0, 0, 0] as Vec3] = Array.from(adjacent.subarray(start[node], start[node + 1]), (other) =>
      unit(wrappedOffset(nodes, node, other, this.period)),
    );
    return [unit(minus(onward, back))];
  }
}

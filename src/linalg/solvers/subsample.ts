// Coarser node sets, and interpolation from them (Lawrence, Nielsen and Fornberg 2024). A node's neighbours are those of
// its row in a matrix, so that neither reaches across a thin gap.
import { indices } from "../../core/arrays.js";
import type { RowSum } from "../assemble.js";
import type { CompressedRows } from "../sparse.js";

/** The paper's c: a kept node removes those within this many times the distance to its nearest neighbour. */
const REACH = 1.5;
/** The number of coarse nodes that a fine one is interpolated from, as in the paper. */
const SOURCES = 5;

export interface CoarseLevel {
  points: Float64Array;
  links: CompressedRows;
}

function gap(points: Float64Array, a: number, b: number): number {
  const x = points[3 * a] - points[3 * b];
  const y = points[3 * a + 1] - points[3 * b + 1];
  const z = points[3 * a + 2] - points[3 * b + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** The moving front: in turn, each node that is left removes the later ones within `reach` times its nearest distance. */
function sweep({ points, links: { rowStart, columns } }: CoarseLevel, order: Int32Array, reach: number): Int32Array {
  const isSettled = new Uint8Array(rowStart.length - 1);
  const kept: number[] = [];
  for (const node of order) {
    if (isSettled[node]) continue;
    kept.push(node);
    let nearest = Infinity;
    for (let k = rowStart[node]; k < rowStart[node + 1]; k++)
      nearest = Math.min(nearest, gap(points, node, columns[k]) || Infinity);
    for (let k = rowStart[node]; k < rowStart[node + 1]; k++)
      if (gap(points, node, columns[k]) < reach * nearest) isSettled[columns[k]] = 1;
  }
  return Int32Array.from(kept).sort();
}

/** Those of the `candidates` that stay, in their order. The front moves in another direction at each `depth`. */
export function subsample(level: CoarseLevel, candidates: Int32Array, depth: number): Int32Array {
  const { points } = level;
  const east = Math.cos(1 + 2 * depth);
  const north = Math.sin(1 + 2 * depth);
  const up = Math.sin(2 + 3 * depth);
  const along = Float64Array.from(
    candidates,
    (node) => east * points[3 * node] + north * points[3 * node + 1] + up * points[3 * node + 2],
  );
  const order = indices(candidates.length)
    .sort((a, b) => along[a] - along[b])
    .map((k) => candidates[k]);
  // On uneven nodes the nearest distance is short, and the paper's reach would leave most of them.
  for (let reach = REACH; ; reach *= 1.3) {
    const kept = sweep(level, order, reach);
    if (kept.length < 0.4 * candidates.length || reach > 8) return kept;
  }
}

/** Interpolation by the spline r plus a constant, from the nearest coarse nodes. */
export class Prolongation {
  private readonly sources = new Int32Array(SOURCES);
  private readonly gaps = new Float64Array(SOURCES);
  /** Rows of SOURCES + 1 entries, the last of which is the right side. */
  private readonly system = new Float64Array(SOURCES * (SOURCES + 1));
  private count = 0;

  /** `places` gives each node's number among the coarse ones, or -1. */
  constructor(
    private readonly level: CoarseLevel,
    private readonly places: Int32Array,
  ) {}

  /** Adds `scale` times the weights for a node. */
  addRow(sum: RowSum, node: number, scale: number): void {
    const { rowStart, columns } = this.level.links;
    this.count = 0;
    this.gather(node, node);
    for (let k = rowStart[node], isFew = this.count < 3; isFew && k < rowStart[node + 1]; k++)
      this.gather(node, columns[k]);
    const { count, sources, system, places } = this;
    if (count === 0) return;
    this.solve();
    let rest = 1;
    for (let i = 1; i < count; i++) {
      sum.add(places[sources[i]], scale * system[i * (SOURCES + 1) + SOURCES]);
      rest -= system[i * (SOURCES + 1) + SOURCES];
    }
    sum.add(places[sources[0]], scale * rest);
  }

  /** Keeps the coarse neighbours of `via` that are nearest to `node`, nearest first. */
  private gather(node: number, via: number): void {
    const { points, links } = this.level;
    const { sources, gaps, places } = this;
    for (let k = links.rowStart[via]; k < links.rowStart[via + 1]; k++) {
      const other = links.columns[k];
      if (places[other] < 0) continue;
      const distance = gap(points, node, other);
      let isNew = this.count < SOURCES || distance < gaps[SOURCES - 1];
      for (let j = 0; isNew && j < this.count; j++) isNew = sources[j] !== other;
      if (!isNew) continue;
      let place = this.count < SOURCES ? this.count++ : SOURCES - 1;
      for (; place > 0 && gaps[place - 1] > distance; place--) {
        gaps[place] = gaps[place - 1];
        sources[place] = sources[place - 1];
      }
      gaps[place] = distance;
      sources[place] = other;
    }
  }

  /** With the first weight eliminated, the system is r_i0 + r_j0 - r_ij. That is positive definite, and needs no pivoting. */
  private solve(): void {
    const { count, sources, gaps, system } = this;
    const { points } = this.level;
    const width = SOURCES + 1;
    for (let i = 1; i < count; i++) system[i * width] = gap(points, sources[i], sources[0]);
    for (let i = 1; i < count; i++) {
      for (let j = 1; j < count; j++)
        system[i * width + j] = system[i * width] + system[j * width] - gap(points, sources[i], sources[j]);
      system[i * width + SOURCES] = system[i * width] + gaps[0] - gaps[i];
    }
    for (let i = 1; i < count; i++) {
      const inverse = system[i * width + i] > 0 ? 1 / system[i * width + i] : 0;
      for (let j = i; j <= SOURCES; j++) system[i * width + j] *= inverse;
      for (let row = 1; row < count; row++) {
        const multiple = row === i ? 0 : system[row * width + i];
        for (let j = i; j <= SOURCES; j++) system[row * width + j] -= multiple * system[i * width + j];
      }
    }
  }
}

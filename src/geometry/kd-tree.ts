// The search for the nearest points to a given one.
import { indices, pickRows } from "../core/arrays.js";
import type { Vec3 } from "./vec3.js";

/** A range of up to this many points is scanned. Larger leaves mean more distances to compute, and fewer branches. */
const LEAF_SIZE = 12;

/** A k-d tree on typed arrays. It is implicit: a range of `order` splits at its middle, along the axis noted there. */
export class KdTree {
  private readonly order: Int32Array;
  private readonly axes: Uint8Array;
  private readonly cuts: Float64Array;
  /** The points in the order of the tree, so that a leaf is contiguous. */
  private readonly sorted: Float64Array;
  private found = new Int32Array(0);
  /** The squared distances of the points that the last search returned. */
  squaredDistances = new Float64Array(0);

  constructor(points: ArrayLike<number>) {
    const count = points.length / 3;
    this.order = indices(count);
    this.axes = new Uint8Array(count);
    this.cuts = new Float64Array(count);
    this.split(points, 0, count);
    this.sorted = pickRows(points, this.order, 3);
  }

  /** The `count` points nearest to `point`, nearest first; fewer if there are fewer. The array is reused by the next search. */
  nearest(point: Vec3, count: number): Int32Array {
    const size = Math.min(count, this.order.length);
    if (this.found.length !== size)
      [this.found, this.squaredDistances] = [new Int32Array(size), new Float64Array(size)];
    this.squaredDistances.fill(Infinity);
    this.search(point, 0, this.order.length);
    return this.found;
  }

  private search(point: Vec3, from: number, to: number): void {
    if (to - from <= LEAF_SIZE) {
      this.scan(point, from, to);
      return;
    }
    const middle = (from + to) >> 1;
    const beyond = point[this.axes[middle]] - this.cuts[middle];
    this.search(point, beyond < 0 ? from : middle, beyond < 0 ? middle : to);
    if (beyond * beyond >= this.squaredDistances[this.found.length - 1]) return;
    this.search(point, beyond < 0 ? middle : from, beyond < 0 ? to : middle);
  }

  private scan(point: Vec3, from: number, to: number): void {
    const { sorted, found, squaredDistances } = this;
    for (let k = from; k < to; k++) {
      const x = sorted[3 * k] - point[0];
      const y = sorted[3 * k + 1] - point[1];
      const z = sorted[3 * k + 2] - point[2];
      const squared = x * x + y * y + z * z;
      let place = found.length - 1;
      if (!(squared < squaredDistances[place])) continue;
      for (; place > 0 && squaredDistances[place - 1] > squared; place--) {
        squaredDistances[place] = squaredDistances[place - 1];
        found[place] = found[place - 1];
      }
      squaredDistances[place] = squared;
      found[place] = this.order[k];
    }
  }

  private split(points: ArrayLike<number>, from: number, to: number): void {
    if (to - from <= LEAF_SIZE) return;
    const axis = this.widestAxis(points, from, to);
    const middle = (from + to) >> 1;
    this.select(points, axis, from, to - 1, middle);
    this.axes[middle] = axis;
    this.cuts[middle] = points[3 * this.order[middle] + axis];
    this.split(points, from, middle);
    this.split(points, middle, to);
  }

  private widestAxis(points: ArrayLike<number>, from: number, to: number): number {
    const stride = Math.ceil((to - from) / 64);
    const widths = [0, 1, 2].map((axis) => {
      let [low, high] = [Infinity, -Infinity];
      for (let k = from; k < to; k += stride) {
        low = Math.min(low, points[3 * this.order[k] + axis]);
        high = Math.max(high, points[3 * this.order[k] + axis]);
      }
      return high - low;
    });
    return Math.max(0, widths.indexOf(Math.max(...widths)));
  }

  /** Quickselect: afterwards no point before `rank` lies beyond it along `axis`, and none after it lies before. */
  private select(points: ArrayLike<number>, axis: number, first: number, last: number, rank: number): void {
    const { order } = this;
    let [left, right] = [first, last];
    for (let round = 1; left < right; round++) {
      // A pivot from a scattered place: sorted input and lattices defeat any fixed one.
      const pivot = points[3 * order[left + Math.floor(((round * 0.618034) % 1) * (right - left))] + axis];
      let [i, j] = [left, right];
      while (i <= j) {
        while (points[3 * order[i] + axis] < pivot) i++;
        while (points[3 * order[j] + axis] > pivot) j--;
        if (i > j) break;
        const kept = order[i];
        order[i++] = order[j];
        order[j--] = kept;
      }
      if (j < rank) left = i;
      if (rank < i) right = j;
    }
  }
}

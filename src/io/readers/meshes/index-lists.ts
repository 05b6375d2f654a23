import { groupBy } from "../../../core/arrays.js";

/** Short lists of node indices, stored end to end: a mesh has millions of them. */
export class IndexLists {
  private readonly items: number[] = [];
  private readonly starts = [0];

  get count(): number {
    return this.starts.length - 1;
  }

  add(list: readonly number[]): void {
    for (const item of list) this.items.push(item);
    this.starts.push(this.items.length);
  }

  at(place: number): number[] {
    return this.items.slice(this.starts[place], this.starts[place + 1]);
  }

  /** For each list, the first that holds the same nodes in any order. Only lists with one lowest node are compared. */
  firstAlike(nodeCount: number): Int32Array {
    const lowest = new Int32Array(this.count).map((_, place) => this.at(place).reduce((a, b) => Math.min(a, b)));
    const { start, members } = groupBy(this.count, nodeCount, (place) => lowest[place]);
    const first = new Int32Array(this.count);
    for (let node = 0; node < nodeCount; node++) {
      const seen = new Map<string, number>();
      for (const place of members.subarray(start[node], start[node + 1])) {
        const key = String(this.at(place).sort((a, b) => a - b));
        first[place] = seen.get(key) ?? place;
        seen.set(key, first[place]);
      }
    }
    return first;
  }
}

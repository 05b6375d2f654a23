// A priority queue of integers, for searches along a graph.

/** A binary heap of integers; the one with the least key comes out first. */
export class PriorityQueue {
  private keys = new Float64Array(256);
  private items = new Int32Array(256);
  size = 0;

  push(item: number, key: number): void {
    if (this.size === this.keys.length) this.enlarge();
    const { keys, items } = this;
    let place = this.size++;
    for (let parent = (place - 1) >> 1; place > 0 && keys[parent] > key; parent = (place - 1) >> 1) {
      keys[place] = keys[parent];
      items[place] = items[parent];
      place = parent;
    }
    keys[place] = key;
    items[place] = item;
  }

  pop(): number {
    const { keys, items } = this;
    const first = items[0];
    const last = --this.size;
    const key = keys[last];
    let place = 0;
    for (let child = 1; child < last; child = 2 * place + 1) {
      child += Number(keys[child + 1] < keys[child]);
      if (keys[child] >= key) break;
      keys[place] = keys[child];
      items[place] = items[child];
      place = child;
    }
    keys[place] = key;
    items[place] = items[last];
    return first;
  }

  private enlarge(): void {
    const { keys, items } = this;
    this.keys = new Float64Array(2 * keys.length);
    this.items = new Int32Array(2 * keys.length);
    this.keys.set(keys);
    this.items.set(items);
  }
}

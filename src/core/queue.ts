/** A binary heap of integers; the one with the least key comes out first. */
export class PriorityQueue {
  private readonly keys: number[] = [];
  private readonly items: number[] = [];
  size = 0;

  push(item: number, key: number): void {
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
      if (keys[child + 1] < keys[child]) child++;
      if (keys[child] >= key) break;
      keys[place] = keys[child];
      items[place] = items[child];
      place = child;
    }
    keys[place] = key;
    items[place] = items[last];
    return first;
  }
}

// Small helpers for typed arrays, lists and records.

/** 0, 1, ..., count - 1. */
export function indices(count: number): Int32Array {
  const all = new Int32Array(count);
  for (let index = 0; index < count; index++) all[index] = index;
  return all;
}

/** Those of 0 to count - 1 that pass a test. A typed array's own `filter` takes several times the memory. */
export function indicesWhere(count: number, passes: (index: number) => boolean): Int32Array {
  const found = new Int32Array(count);
  let length = 0;
  for (let index = 0; index < count; index++) if (passes(index)) found[length++] = index;
  return found.slice(0, length);
}

/** The indices 0 to count - 1, sorted by a 32-bit unsigned key; ties keep their order. */
export function orderBy(count: number, keyOf: (index: number) => number): Int32Array {
  // Key and index are packed into one 64-bit integer, which the engine sorts far faster than with a comparator.
  const halves = new Uint32Array(2 * count);
  for (let index = 0; index < count; index++) {
    halves[2 * index] = index;
    halves[2 * index + 1] = keyOf(index);
  }
  new BigUint64Array(halves.buffer).sort();
  return indices(count).map((place) => halves[2 * place]);
}

/** The rows `picked` of a table with `width` columns. */
export function pickRows(table: ArrayLike<number>, picked: ArrayLike<number>, width = 1): Float64Array {
  const rows = new Float64Array(width * picked.length);
  for (let row = 0; row < picked.length; row++) {
    for (let column = 0; column < width; column++) rows[width * row + column] = table[width * picked[row] + column];
  }
  return rows;
}

/** For each of `count` indices, its place in `picked`, or -1. */
export function placesIn(picked: ArrayLike<number>, count: number): Int32Array {
  const places = new Int32Array(count).fill(-1);
  for (let place = 0; place < picked.length; place++) places[picked[place]] = place;
  return places;
}

/** Items 0 to count - 1 by group: group g has members[start[g]] to members[start[g + 1] - 1], in rising order. */
export function groupBy(count: number, groups: number, groupOf: (item: number) => number) {
  const start = new Int32Array(groups + 1);
  for (let item = 0; item < count; item++) start[groupOf(item) + 1]++;
  for (let group = 0; group < groups; group++) start[group + 1] += start[group];
  const next = start.slice();
  const members = new Int32Array(count);
  for (let item = 0; item < count; item++) members[next[groupOf(item)]++] = item;
  return { start, members };
}

/** The value below which lies this fraction of the values. */
export function quantile(values: ArrayLike<number>, fraction: number): number {
  return Float64Array.from(values).sort()[Math.round(fraction * (values.length - 1))];
}

export function rangeOf(values: ArrayLike<number>): { min: number; max: number } {
  let [min, max] = [Infinity, -Infinity];
  for (let k = 0; k < values.length; k++) {
    min = Math.min(min, values[k]);
    max = Math.max(max, values[k]);
  }
  return { min, max };
}

export function total(values: ArrayLike<number>): number {
  let sum = 0;
  for (let k = 0; k < values.length; k++) sum += values[k];
  return sum;
}

export function mapValues<A, B>(record: Readonly<Record<string, A>>, map: (value: A, name: string) => B) {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value, name)]));
}

/** Appends to the list under a key. */
export function listUnder<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** Computes a value on first use. */
export function lazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

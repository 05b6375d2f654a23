import type { Fields } from "../stabilizers/contract.js";

interface Views {
  list: Float64Array[];
  named: Fields;
  /** By first * (number of fields) + last. */
  spans: Float64Array[];
}

/** A state holds one field after another. This hands out views of its fields, made once per state array. */
export class Layout {
  readonly size: number;
  private readonly views = new WeakMap<Float64Array, Views>();

  constructor(
    readonly names: readonly string[],
    readonly count: number,
  ) {
    this.size = names.length * count;
  }

  list(state: Float64Array): Float64Array[] {
    return this.viewsOf(state).list;
  }

  named(state: Float64Array): Fields {
    return this.viewsOf(state).named;
  }

  /** The fields `first` to `last`, as one array. */
  span(state: Float64Array, { first, last }: { first: number; last: number }): Float64Array {
    const { spans } = this.viewsOf(state);
    const key = first * this.names.length + last;
    spans[key] ??= state.subarray(first * this.count, (last + 1) * this.count);
    return spans[key];
  }

  private viewsOf(state: Float64Array): Views {
    let views = this.views.get(state);
    if (!views) {
      const list = this.names.map((_, index) => state.subarray(index * this.count, (index + 1) * this.count));
      views = { list, named: Object.fromEntries(this.names.map((name, index) => [name, list[index]])), spans: [] };
      this.views.set(state, views);
    }
    return views;
  }
}

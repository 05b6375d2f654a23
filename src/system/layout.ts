import type { Geometry } from "../geometry/contract.js";
import type { DofLocations } from "../linalg/solvers/dissection.js";
import type { DofLayout } from "../operators/contract.js";
import { nodalView } from "../operators/operators.js";
import type { Fields } from "../stabilizers/contract.js";

interface Views {
  list: Float64Array[];
  named: Fields;
  /** By first * (number of fields) + last. */
  spans: Float64Array[];
}

export interface Span {
  first: number;
  last: number;
}

/** For each ghost among the unknowns, its node. */
export function ghostOwners({ ghostOf, wall }: DofLayout): Map<number, number> {
  return new Map(
    [...ghostOf].flatMap((ghost, entry) => (ghost >= 0 && wall ? [[ghost, wall.members[entry]] as const] : [])),
  );
}

/** A state holds the unknowns of one field after another. This hands out views of them, made once per state array. */
export class Layout {
  /** The unknowns of one field, and of all. */
  readonly count: number;
  readonly size: number;
  private readonly views = new WeakMap<Float64Array, Views>();

  constructor(
    readonly names: readonly string[],
    private readonly geometry: Geometry,
    private readonly dofs: DofLayout,
  ) {
    this.count = dofs.unknowns.length / 3;
    this.size = names.length * this.count;
  }

  /** For direct solvers. All fields at a node are at home there, and so are its ghosts. */
  locations(): DofLocations {
    const { unknowns, multipliers } = this.dofs;
    if (multipliers) return { points: unknowns, locationOf: (unknown) => multipliers.locationOf(unknown % this.count) };
    const owners = ghostOwners(this.dofs);
    return { points: unknowns, locationOf: (unknown) => owners.get(unknown % this.count) ?? unknown % this.count };
  }

  list(state: Float64Array): Float64Array[] {
    return this.viewsOf(state).list;
  }

  /** The values at the nodes. */
  named(state: Float64Array): Fields {
    return this.viewsOf(state).named;
  }

  /** The fields `first` to `last`, as one array. */
  span(state: Float64Array, { first, last }: Span): Float64Array {
    const { spans } = this.viewsOf(state);
    const key = first * this.names.length + last;
    spans[key] ??= state.subarray(first * this.count, (last + 1) * this.count);
    return spans[key];
  }

  private viewsOf(state: Float64Array): Views {
    let views = this.views.get(state);
    if (!views) {
      const list = this.names.map((_, index) => state.subarray(index * this.count, (index + 1) * this.count));
      const named = Object.fromEntries(
        this.names.map((name, index) => [name, nodalView(list[index], this.geometry.count)]),
      );
      views = { list, named, spans: [] };
      this.views.set(state, views);
    }
    return views;
  }
}

// Where each field's unknowns lie in a state, which holds those of one field after another.
import { lazy, total } from "../core/arrays.js";
import type { DofLocations } from "../linalg/solvers/dissection.js";
import type { Whole } from "../model/contract.js";
import type { DofLayout } from "../operators/contract.js";
import { nodalView } from "../operators/operators.js";
import type { Discretization, Fields } from "../stabilizers/contract.js";

/** The unknowns of one field: `count` of them, from `offset` on. */
export interface FieldSpace {
  name: string;
  count: number;
  offset: number;
  /** Where they lie on the shape, and how many nodes that place has. */
  dofs: DofLayout;
  nodes: number;
}

/** For each ghost among the unknowns, its node. */
export function ghostOwners({ ghostOf, wall }: DofLayout): Map<number, number> {
  return new Map(
    [...ghostOf].flatMap((ghost, entry) => (ghost >= 0 && wall ? [[ghost, wall.members[entry]] as const] : [])),
  );
}

const offsetsOf = (counts: readonly number[]) => counts.map((_, k) => total(counts.slice(0, k)));

/** A function of an array that is worked out once for each, so that hot loops allocate no views. */
export function perArray<T>(make: (array: Float64Array) => T): (array: Float64Array) => T {
  const made = new WeakMap<Float64Array, T>();
  return (array) => {
    if (!made.has(array)) made.set(array, make(array));
    return made.get(array) as T;
  };
}

/** Gives each component, of `count` values, the norm of its whole. By itself it may be nothing but error. */
export function sharedNorms(norms: readonly number[], wholes: readonly Whole[], count: number): number[] {
  const shared = [...norms];
  for (const { parts, least = 0 } of wholes) {
    const norm = Math.max(Math.hypot(...parts.map((field) => norms[field])), least * Math.sqrt(count));
    for (const field of parts) shared[field] = norm;
  }
  return shared;
}

/** A solve x = A^-1 b, with a cached product, needs this many of a group's arrays at once. */
const SLOTS = 3;

/** Some fields that are solved for together, as one vector. They need not be neighbours in the state. */
export class FieldGroup {
  readonly size: number;
  private readonly offsets: number[];
  private readonly areNeighbours: boolean;
  private readonly buffers = lazy(() => this.layout.workspace.vectors(SLOTS, this.size));
  private readonly viewOf = perArray((state) => {
    const { offset } = this.layout.spaces[this.fields[0]];
    return state.subarray(offset, offset + this.size);
  });

  /** `fields` are in rising order. */
  constructor(
    readonly layout: Layout,
    readonly fields: readonly number[],
  ) {
    const counts = fields.map((field) => layout.spaces[field].count);
    this.size = total(counts);
    this.offsets = offsetsOf(counts);
    this.areNeighbours = fields.every((field, k) => field === fields[0] + k);
  }

  get names(): string {
    return this.fields.map((field) => this.layout.names[field]).join(", ");
  }

  has(field: number): boolean {
    return this.fields.includes(field);
  }

  /** Where a field starts in the group's vector. */
  offsetOf(field: number): number {
    return this.offsets[this.fields.indexOf(field)];
  }

  /** The field of an entry of the group's vector. */
  fieldAt(entry: number): number {
    return this.fields[this.offsets.findLastIndex((offset) => offset <= entry)];
  }

  /** The group's vector: a view of the state if that can be, and otherwise a copy in the buffer `slot`. */
  gather(state: Float64Array, slot = 0): Float64Array {
    if (this.areNeighbours) return this.viewOf(state);
    const vector = this.buffers()[slot];
    for (const field of this.fields) vector.set(this.layout.list(state)[field], this.offsetOf(field));
    return vector;
  }

  /** Brings changes to a gathered vector back into the state. */
  scatter(state: Float64Array, vector: Float64Array): void {
    if (this.areNeighbours) return;
    for (const field of this.fields) {
      const values = this.layout.list(state)[field];
      values.set(vector.subarray(this.offsetOf(field), this.offsetOf(field) + values.length));
    }
  }

  /** For direct solvers, which order the unknowns by where they lie. A ghost counts as lying at its node. */
  locations(): DofLocations {
    const { dofs } = this.layout.spaces[this.fields[0]];
    const owners = ghostOwners(dofs);
    const locationOf = (entry: number) => {
      const unknown = entry - this.offsetOf(this.fieldAt(entry));
      return dofs.multipliers?.locationOf(unknown) ?? owners.get(unknown) ?? unknown;
    };
    return { points: dofs.unknowns, locationOf };
  }
}

export class Layout {
  readonly spaces: readonly FieldSpace[];
  readonly size: number;
  readonly workspace: Discretization["workspace"];
  /** The group of all fields, whose vector is the state. */
  readonly whole: FieldGroup;
  /** Each field's unknowns, as views of a state. */
  readonly list = perArray((state) => this.spaces.map(({ offset, count }) => state.subarray(offset, offset + count)));
  /** Each field's values at the nodes, likewise. */
  readonly named: (state: Float64Array) => Fields = perArray((state) =>
    Object.fromEntries(this.spaces.map(({ name, nodes }, k) => [name, nodalView(this.list(state)[k], nodes)])),
  );

  constructor(
    readonly names: readonly string[],
    { geometry, operators: { dofs }, workspace }: Discretization,
    readonly wholes: readonly Whole[] = [],
  ) {
    const counts = names.map(() => dofs.unknowns.length / 3);
    this.spaces = offsetsOf(counts).map((offset, k) => ({
      name: names[k],
      count: counts[k],
      offset,
      dofs,
      nodes: geometry.count,
    }));
    this.size = total(counts);
    this.workspace = workspace;
    this.whole = new FieldGroup(this, [...names.keys()]);
  }

  /** The smallest groups that hold both ends of each link, in the order of their first fields. */
  groupsLinkedBy(links: readonly (readonly [number, number])[]): FieldGroup[] {
    let labels = [...this.names.keys()];
    for (const [a, b] of links) {
      const [low, high] = [Math.min(labels[a], labels[b]), Math.max(labels[a], labels[b])];
      labels = labels.map((label) => (label === high ? low : label));
    }
    const fieldsWith = (label: number) => [...labels.keys()].filter((field) => labels[field] === label);
    return [...new Set(labels)].map((label) => new FieldGroup(this, fieldsWith(label)));
  }
}

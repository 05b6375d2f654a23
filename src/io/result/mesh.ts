// The nodes of a result, with what belongs to them: at the root of the file, and where they move, in a group per frame.
import { indices, lazy } from "../../core/arrays.js";
import type { KeptGeometry, Shape } from "../../geometry/contract.js";
import type { Domain } from "../../geometry/domain/contract.js";
import { type Form, formOf, type Sampling } from "../../operators/interpolate/rows.js";
import type { Dataset, Group } from "./hdf5.js";
import { readTree, writeTree } from "./tree.js";

export interface Nodes {
  geometry: KeptGeometry;
  weights: Float64Array;
}

export const groupOfFrame = (frame: number) => `moving/${frame}`;

export function writeMesh(group: Group, { geometry, weights }: Nodes): void {
  const table = (home: Group, name: string, data: Float64Array | Int32Array, width?: number) =>
    home.create_dataset({ name, data, shape: width ? [data.length / width, width] : [data.length] });
  table(group, "nodes", geometry.nodes, 3);
  table(group, "normals", geometry.normals, 3);
  table(group, "weights", weights);
  table(group, "triangles", geometry.triangles, 3);
  const boundaries = group.create_group("boundaries");
  for (const [name, members] of Object.entries(geometry.boundaries)) table(boundaries, name, members);
  writeTree(group.create_group("restart").create_group("form"), formOf(geometry));
}

/** Runs `read` on the entry at a path, and blames the file for any failure. */
export type Access = <Entry, T>(path: string, read: (entry: Entry) => T) => T;

/** Nothing large is read until it is asked for. */
export class StoredMesh {
  readonly count: number;
  readonly nodes = lazy(() => this.array<Float64Array>("nodes"));
  readonly normals = lazy(() => this.array<Float64Array>("normals"));
  readonly weights = lazy(() => this.array<Float64Array>("weights"));
  readonly triangles = lazy(() => this.array<Int32Array>("triangles"));
  readonly form = lazy(() => this.access(`${this.prefix}restart/form`, readTree) as Form);

  /** `degree` is that of the run's operator, or 0. */
  constructor(
    private readonly access: Access,
    private readonly prefix: string,
    private readonly degree: number,
  ) {
    this.count = access(`${prefix}weights`, ({ shape }: Dataset) => shape?.[0] ?? 0);
  }

  get isOfFrame(): boolean {
    return this.prefix !== "";
  }

  boundaries(): Record<string, Int32Array> {
    const names = this.access(`${this.prefix}boundaries`, (group: Group) => group.keys());
    return Object.fromEntries(names.map((name) => [name, this.array<Int32Array>(`boundaries/${name}`)]));
  }

  /** What interpolation needs. It is of high order where the run's operator was. */
  sampling(): Sampling {
    return {
      nodes: this.nodes(),
      normals: this.normals(),
      triangles: this.triangles(),
      degree: this.degree,
      ...this.form(),
    };
  }

  /** At the root, what the geometry plugin made, and each node's place in that. In a frame, the nodes as they are. */
  shape(): { shape: Shape; ids: Int32Array } {
    if (!this.isOfFrame) return this.access("restart/geometry", readTree) as { shape: Shape; ids: Int32Array };
    const triangles = this.triangles().length > 0 ? this.triangles() : undefined;
    return {
      shape: { nodes: this.nodes(), triangles, domain: this.form().domain as Domain | undefined },
      ids: indices(this.count),
    };
  }

  private array<T>(name: string): T {
    return this.access(this.prefix + name, ({ value }: Dataset) => value as T);
  }
}

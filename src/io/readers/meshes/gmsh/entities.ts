// Format 4.1 puts elements in entities: points, curves, surfaces and volumes. It is these that are in physical groups.
import type { GmshCursor } from "./cursor.js";

/** Each of an entity's groups is noted for each of its elements, so their number must be bounded. */
const MOST_GROUPS = 1000;

export class Entities {
  /** By "dimension tag". */
  private readonly groups = new Map<string, number[]>();
  /** The tags of the entities that hold copies of other partitions' elements. */
  private readonly ghosts = new Set<number>();
  /** How many partitions the mesh has, and those that this file has a part of. */
  partitionCount = 0;
  readonly partitions = new Set<number>();

  constructor(private readonly cursor: GmshCursor) {}

  groupsOf(dimension: number, tag: number): number[] | undefined {
    return this.groups.get(`${dimension} ${tag}`);
  }

  isGhost(dimension: number, tag: number): boolean {
    return this.ghosts.has(tag) && !this.groupsOf(dimension, tag);
  }

  /** The section $Entities. */
  read(): void {
    this.each((dimension, tag) => this.groups.set(`${dimension} ${tag}`, this.physicalTags(dimension)));
  }

  /** The section $PartitionedEntities, in which each entity is a part of one in $Entities. */
  readPartitioned(): void {
    const { cursor } = this;
    this.partitionCount = cursor.numbers.read("uint64");
    for (let left = cursor.count("ghost entities"); left > 0; left--) this.ghosts.add(cursor.integers(2)[0]);
    this.each((dimension, tag) => {
      const [parentDimension] = cursor.integers(2);
      const partitions = cursor.integers(cursor.count("partitions"));
      if (partitions.length === 1) this.partitions.add(partitions[0]);
      const tags = this.physicalTags(dimension);
      // A seam between partitions inherits the tags of the entity that it cuts. They are of groups of that dimension.
      this.groups.set(`${dimension} ${tag}`, parentDimension === dimension ? tags : []);
    });
  }

  private each(readEntity: (dimension: number, tag: number) => void): void {
    const counts = [0, 1, 2, 3].map(() => this.cursor.count("entities"));
    counts.forEach((count, dimension) => {
      for (let entity = 0; entity < count; entity++) readEntity(dimension, this.cursor.numbers.read("int32"));
    });
  }

  /** Reads the rest of an entity: its position or bounding box, its physical tags, and the entities that bound it. */
  private physicalTags(dimension: number): number[] {
    const { cursor } = this;
    cursor.skipReals(dimension === 0 ? 3 : 6);
    const count = cursor.count("physical tags");
    if (count > MOST_GROUPS)
      throw cursor.numbers.fault(`an entity is in ${count} physical groups`, `Keep to ${MOST_GROUPS}.`);
    const tags = cursor.integers(count).map(Math.abs);
    if (dimension > 0) cursor.integers(cursor.count("bounding entities"));
    return tags;
  }
}

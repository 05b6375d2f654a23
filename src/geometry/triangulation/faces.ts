// The distinct faces of a set of simplices: their corners, edges or triangles.
import { groupBy } from "../../core/arrays.js";

/** Numbers sets of `size` nodes in the order in which they are added. The order of a set's nodes does not matter. */
export class Faces {
  /** `size` nodes for each face, in rising order. */
  readonly corners: number[] = [];
  /** The faces that have one lowest node form a list: its head, and for each face the next. */
  private readonly head: Int32Array;
  private readonly next: number[] = [];
  private readonly sorted: Int32Array;

  constructor(
    readonly size: number,
    nodeCount: number,
  ) {
    this.head = new Int32Array(nodeCount).fill(-1);
    this.sorted = new Int32Array(size);
  }

  get count(): number {
    return this.next.length;
  }

  cornersOf(face: number): number[] {
    return this.corners.slice(this.size * face, this.size * (face + 1));
  }

  /** The number of a face, or -1 if it was never added. */
  find(nodes: ArrayLike<number>): number {
    const { size, corners, sorted, next } = this;
    for (let k = 0; k < size; k++) {
      let place = k;
      for (; place > 0 && sorted[place - 1] > nodes[k]; place--) sorted[place] = sorted[place - 1];
      sorted[place] = nodes[k];
    }
    for (let face = this.head[sorted[0]]; face >= 0; face = next[face]) {
      let k = 1;
      while (k < size && corners[size * face + k] === sorted[k]) k++;
      if (k === size) return face;
    }
    return -1;
  }

  /** The number of a face, which is added if it is new. */
  add(nodes: ArrayLike<number>): number {
    const found = this.find(nodes);
    if (found >= 0) return found;
    const { sorted, head } = this;
    for (const node of sorted) this.corners.push(node);
    head[sorted[0]] = this.next.push(head[sorted[0]]) - 1;
    return this.count - 1;
  }
}

/** The nodes of the facet that lies opposite corners[place], in simplices of `size` corners. */
export function facetOpposite(corners: ArrayLike<number>, size: number, place: number): number[] {
  const first = place - (place % size);
  const nodes: number[] = [];
  for (let other = first; other < first + size; other++) if (other !== place) nodes.push(corners[other]);
  return nodes;
}

/** Which simplices meet at each facet. A facet of a simplex is named by the place, in `corners`, of the corner opposite it. */
export class Facets {
  readonly faces: Faces;
  /** For each place, its facet among `faces`. */
  readonly faceAt: Int32Array;
  private readonly groups: ReturnType<typeof groupBy>;

  constructor(corners: Int32Array, size: number, nodeCount: number) {
    this.faces = new Faces(size - 1, nodeCount);
    this.faceAt = corners.map((_, place) => this.faces.add(facetOpposite(corners, size, place)));
    this.groups = groupBy(corners.length, this.faces.count, (place) => this.faceAt[place]);
  }

  placesOf(face: number): Int32Array {
    const { start, members } = this.groups;
    return members.subarray(start[face], start[face + 1]);
  }

  /** Whether no other simplex has the facet at this place. */
  isOuter(place: number): boolean {
    const { start } = this.groups;
    return start[this.faceAt[place] + 1] - start[this.faceAt[place]] === 1;
  }
}

/** All ways to pick `size` of the numbers from 0 to count - 1, each in rising order. */
export function subsetsOf(count: number, size: number): number[][] {
  if (size === 0) return [[]];
  if (count < size) return [];
  return [...subsetsOf(count - 1, size), ...subsetsOf(count - 1, size - 1).map((subset) => [...subset, count - 1])];
}

/** The faces with `size` corners of some simplices that have `width`. */
export function facesOf(simplices: Int32Array, width: number, size: number, nodeCount: number): Faces {
  const faces = new Faces(size, nodeCount);
  const subsets = subsetsOf(width, size);
  const nodes = new Int32Array(size);
  for (let first = 0; first < simplices.length; first += width) {
    for (const subset of subsets) {
      for (let k = 0; k < size; k++) nodes[k] = simplices[first + subset[k]];
      faces.add(nodes);
    }
  }
  return faces;
}

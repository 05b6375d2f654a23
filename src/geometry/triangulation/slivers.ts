// Delaunay tetrahedra include slivers, whose four corners lie almost in a plane, even on the best nodes. They make the weak form
// stiff and its gradients poor. Most go by edge removal (Freitag and Ollivier-Gooch 1997): the tetrahedra around an edge are
// replaced by cones from its two ends over a triangulation of the ring of their other corners.
import { wrappedOffset } from "../periodic.js";
import { cross, dot, minus, type Vec3 } from "../vec3.js";
import { subsetsOf } from "./faces.js";

/** A tetrahedron of a lower quality is worth replacing. */
const POOR = 0.25;
/** Longer rings seldom have a better triangulation. */
const LONGEST_RING = 7;

/** The signed volume, over that of the regular tetrahedron with the same mean square of its edges. */
export function qualityOf([a, b, c]: readonly Vec3[]): number {
  const squares = [a, b, c, minus(a, b), minus(b, c), minus(c, a)].reduce((sum, edge) => sum + dot(edge, edge), 0);
  return (Math.SQRT2 * dot(a, cross(b, c))) / (squares / 6) ** 1.5;
}

/** Four nodes, in an order that makes the volume positive. */
type Cell = number[];

interface Replacement {
  removed: Cell[];
  added: Cell[];
  /** The least of the added cells. */
  quality: number;
}

/** Whether these places among four, in this order, are an even permutation. */
const isEven = (places: readonly number[]) =>
  subsetsOf(4, 2).filter(([i, j]) => places[i] > places[j]).length % 2 === 0;

class SliverRemoval {
  readonly cells: Set<Cell>;
  private readonly cellsAt: Set<Cell>[];

  constructor(
    cells: readonly Cell[],
    private readonly nodes: Float64Array,
    private readonly period: Vec3,
  ) {
    this.cells = new Set();
    this.cellsAt = Array.from({ length: nodes.length / 3 }, () => new Set());
    for (const cell of cells) this.add(cell);
  }

  /** Each replacement raises the least quality among its cells, so this ends. Added cells are visited in their turn. */
  run(): void {
    for (const cell of this.cells) {
      if (this.quality(cell) >= POOR) continue;
      const options = subsetsOf(4, 2).flatMap(([i, j]) => this.withoutEdge(cell[i], cell[j]) ?? []);
      const [best] = options.sort((a, b) => b.quality - a.quality);
      for (const old of best?.removed ?? []) this.remove(old);
      for (const made of best?.added ?? []) this.add(made);
    }
  }

  private quality(cell: Cell): number {
    return qualityOf(cell.slice(1).map((corner) => wrappedOffset(this.nodes, cell[0], corner, this.period)));
  }

  private add(cell: Cell): void {
    this.cells.add(cell);
    for (const corner of cell) this.cellsAt[corner].add(cell);
  }

  private remove(cell: Cell): void {
    this.cells.delete(cell);
    for (const corner of cell) this.cellsAt[corner].delete(cell);
  }

  /** The nodes around the edge, in the order for which each (a, b, node, next node) is a cell. An edge in the wall has no ring. */
  private ringOf(a: number, b: number, around: readonly Cell[]): number[] | undefined {
    const onward = new Map<number, number>();
    for (const cell of around) {
      const [c, d] = cell.filter((corner) => corner !== a && corner !== b);
      if (isEven([a, b, c, d].map((corner) => cell.indexOf(corner)))) onward.set(c, d);
      else onward.set(d, c);
    }
    const ring = new Set([...onward.keys()].slice(0, 1));
    for (const node of ring) ring.add(onward.get(node) ?? -1);
    return ring.size === around.length && !ring.has(-1) ? [...ring] : undefined;
  }

  /** The best cells over the polygon of a ring's nodes from `first` to `last`. */
  private cones(a: number, b: number, ring: readonly number[], first: number, last: number, least: number) {
    let best = { added: [] as Cell[], quality: last - first < 2 ? Infinity : -Infinity };
    for (let middle = first + 1; middle < last; middle++) {
      const [p, q, r] = [ring[first], ring[middle], ring[last]];
      const pair = [
        [a, p, q, r],
        [b, p, r, q],
      ];
      const ofPair = Math.min(...pair.map((cell) => this.quality(cell)));
      if (ofPair <= Math.max(least, best.quality)) continue;
      const before = this.cones(a, b, ring, first, middle, least);
      const after = this.cones(a, b, ring, middle, last, least);
      const quality = Math.min(ofPair, before.quality, after.quality);
      if (quality > best.quality) best = { added: [...pair, ...before.added, ...after.added], quality };
    }
    return best;
  }

  private withoutEdge(a: number, b: number): Replacement | undefined {
    const removed = [...this.cellsAt[a]].filter((cell) => cell.includes(b));
    const ring = removed.length <= LONGEST_RING && this.ringOf(a, b, removed);
    if (!ring) return undefined;
    const least = Math.max(0, Math.min(...removed.map((cell) => this.quality(cell)))) + 1e-9;
    const { added, quality } = this.cones(a, b, ring, 0, ring.length - 1, least);
    return quality > least ? { removed, added, quality } : undefined;
  }
}

export function withoutSlivers(cells: readonly Cell[], nodes: Float64Array, period: Vec3): Cell[] {
  const removal = new SliverRemoval(cells, nodes, period);
  removal.run();
  return [...removal.cells];
}

// Cuts a geometry into parts, one to a rank. The nodes lie along a space-filling curve, so a run of them is a compact region.
import { indicesWhere, lazy, mapValues, pickRows, placesIn } from "../core/arrays.js";
import type { Link } from "../linalg/halo.js";
import type { Geometry, Subdomain } from "./contract.js";
import type { Domain, Wall } from "./domain/contract.js";
import { searchIn } from "./domain/links.js";
import { type Graph, neighboursIn, PatchGrower } from "./graph.js";
import { isQuasiUniform } from "./spacing.js";
import type { Triangulation } from "./triangulation/contract.js";
import { boundsOf, pointAt } from "./vec3.js";

/**
 * A ghost is placed clear of the wall nodes near it, even of those across a gap. So a halo holds this many of the
 * nearest.
 */
const NEAR_ON_WALL = 8;

/** A halo is `rings` stencils deep, each of at most `stencil` nodes. The last ring is idle. */
export interface Reach {
  rings: number;
  stencil: number;
}

/** A part as plain data, which can be sent. */
export type Packed = Omit<Geometry, "neighbours" | "domain" | "cellsOfPart"> & {
  domain?: Omit<Domain, "visitCells" | "refill">;
};

/** The nodes of one rank and of its halo, as rising indices in the whole geometry. */
interface Members {
  all: Int32Array;
  isIdle: Uint8Array;
}

export class Partition {
  private readonly grower: PatchGrower;
  private readonly members: Members[];
  private readonly whole: Subdomain["whole"];
  private readonly onWall: Set<number>;
  /** Scratch: one stencil, and a mark for each node. */
  private readonly patch: Int32Array;
  private readonly marks: Uint8Array;
  private readonly nearOnWall = lazy(() => {
    const { nodes, domain } = this.geometry;
    const members = [...this.onWall];
    const nearest = searchIn(pickRows(nodes, members, 3), domain as Domain);
    return (node: number) => Array.from(nearest(pointAt(nodes, node), NEAR_ON_WALL), (k) => members[k]);
  });

  constructor(
    private readonly geometry: Geometry,
    private readonly size: number,
    private readonly reach: Reach,
  ) {
    const { nodes, graph, ids, domain, count } = geometry;
    this.grower = new PatchGrower(nodes, graph, ids, domain?.period);
    this.onWall = new Set(domain?.wall.members);
    this.patch = new Int32Array(reach.stencil);
    this.marks = new Uint8Array(count);
    this.whole = { count, isQuasiUniform: isQuasiUniform(geometry), low: boundsOf(nodes).low };
    this.members = Array.from({ length: size }, (_, rank) => this.membersOf(rank));
  }

  packed(rank: number): Packed {
    const { geometry } = this;
    const { all, isIdle } = this.members[rank];
    const { kind, dimension, intrinsic, domain, normalFormula, exactArea, symmetry } = geometry;
    const places = placesIn(all, geometry.count);
    const none = new Int32Array(0);
    const wall = geometry.wall && wallWithin(geometry.wall, (node) => (isIdle[places[node]] ? -1 : places[node]));
    const nodes = pickRows(geometry.nodes, all, 3);
    const edges = rowsWithin(intrinsic.ends, 2, places);
    const faces = rowsWithin(geometry.faces, 3, places);
    const from = places[this.firstOf(rank)];
    const to = places[this.firstOf(rank + 1) - 1] + 1;
    const { visitCells: _cells, refill: _refill, ...extent } = domain ?? ({} as Domain);
    return {
      kind,
      dimension,
      count: all.length,
      nodes,
      normalFormula,
      exactArea,
      symmetry,
      wall,
      faces: faces.table,
      shape: { nodes, boundaryNames: geometry.shape.boundaryNames },
      triangles: none,
      sourceIndex: none,
      boundaries: {},
      repairs: [],
      normals: pickRows(geometry.normals, all, 3),
      ids: all.map((node) => geometry.ids[node]),
      data: mapValues(geometry.data, (values) => pickRows(values, all)),
      spacings: pickRows(geometry.spacings, all),
      graph: graphWithin(geometry.graph, all, places),
      intrinsic: {
        ends: edges.table,
        weights: pickRows(intrinsic.weights, edges.kept),
        areas: pickRows(intrinsic.areas, all),
      },
      domain: domain && { ...extent, wall: wall as Wall, refills: {} },
      part: { from, to, isIdle, links: this.linksOf(rank, places), members: all, whole: this.whole },
    };
  }

  /** The cells that lie within a rank's part. */
  cellsWithin(rank: number, { corners, facets, sides }: Triangulation): Triangulation {
    const size = this.geometry.dimension + 1;
    const { kept, table } = rowsWithin(corners, size, placesIn(this.members[rank].all, this.geometry.count));
    const cellPlaces = placesIn(kept, corners.length / size);
    const cellOf = (facet: number) => cellPlaces[Math.floor(facets[facet] / size)];
    const within = indicesWhere(facets.length, (facet) => cellOf(facet) >= 0);
    return {
      corners: table,
      facets: within.map((facet) => size * cellOf(facet) + (facets[facet] % size)),
      sides: within.map((facet) => sides[facet]),
    };
  }

  private firstOf(rank: number): number {
    return Math.floor((rank * this.geometry.count) / this.size);
  }

  private membersOf(rank: number): Members {
    const { reach, marks } = this;
    const [first, end] = [this.firstOf(rank), this.firstOf(rank + 1)];
    let front = this.reachingOut(first, end);
    // Own nodes are marked 1, and those of ring k with 1 + k.
    marks.fill(0).fill(1, first, end);
    for (let ring = 1; ring <= reach.rings; ring++) {
      for (const node of front)
        for (const other of this.around(node, { crossesGaps: ring < reach.rings })) marks[other] ||= 1 + ring;
      front = indicesWhere(marks.length, (node) => marks[node] === 1 + ring);
    }
    const all = indicesWhere(marks.length, (node) => marks[node] > 0);
    return { all, isIdle: new Uint8Array(all.length).map((_, k) => Number(marks[all[k]] > reach.rings)) };
  }

  /** A node's stencil. With `crossesGaps`, a wall node also gets the wall nodes that may crowd its ghost. */
  private around(node: number, { crossesGaps }: { crossesGaps: boolean }): Int32Array {
    const { patch } = this;
    const found = patch.subarray(0, this.grower.grow(node, patch.length, patch));
    return crossesGaps && this.onWall.has(node) ? Int32Array.of(...found, ...this.nearOnWall()(node)) : found;
  }

  /** The nodes of a run that need nodes beyond it. They are sought inwards from the cut, and along the wall. */
  private reachingOut(first: number, end: number): Int32Array {
    const { start, adjacent } = this.geometry.graph;
    const isOutside = (node: number) => node < first || node >= end;
    const isAtCut = (node: number) => {
      for (let k = start[node]; k < start[node + 1]; k++) if (isOutside(adjacent[k])) return true;
      return false;
    };
    const tried = new Set<number>();
    const found: number[] = [];
    for (let node = first; node < end; node++) if (this.onWall.has(node) || isAtCut(node)) tried.add(node);
    for (const node of tried) {
      const near = this.around(node, { crossesGaps: true });
      if (!near.some(isOutside)) continue;
      found.push(node);
      for (const other of near) if (!isOutside(other)) tried.add(other);
    }
    return Int32Array.from(found);
  }

  private linksOf(rank: number, places: Int32Array): Link[] {
    const ownedBy = (owner: number, { all }: Members) => {
      const [from, to] = [owner, owner + 1].map((boundingRank) => firstFrom(all, this.firstOf(boundingRank)));
      return { from, to, local: all.slice(from, to).map((node) => places[node]) };
    };
    return this.members.flatMap((theirs, peer) => {
      if (peer === rank) return [];
      const sent = ownedBy(rank, theirs);
      const received = ownedBy(peer, this.members[rank]).local;
      if (sent.local.length + received.length === 0) return [];
      return { peer, sent: sent.local, isIdleThere: theirs.isIdle.slice(sent.from, sent.to), received };
    });
  }
}

export function unpacked(packed: Packed): Geometry {
  const { nodes, graph, ids, domain } = packed;
  const onlyWhole = () => {
    throw new Error("a part of a domain cannot be filled anew");
  };
  return {
    ...packed,
    neighbours: neighboursIn(nodes, graph, ids, domain?.period),
    domain: domain && { ...domain, visitCells: onlyWhole, refill: onlyWhole },
  };
}

/** The first place in a rising list whose entry is at least `value`. */
function firstFrom(list: Int32Array, value: number): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The rows of a table of nodes that lie wholly within a part, in its numbers. */
function rowsWithin(table: Int32Array, width: number, places: Int32Array) {
  const kept = indicesWhere(table.length / width, (row) => {
    for (let k = width * row; k < width * (row + 1); k++) if (places[table[k]] < 0) return false;
    return true;
  });
  const within = new Int32Array(width * kept.length);
  for (let k = 0; k < within.length; k++) within[k] = places[table[width * kept[(k / width) | 0] + (k % width)]];
  return { kept, table: within };
}

function graphWithin(whole: Graph, members: Int32Array, places: Int32Array): Graph {
  const start = new Int32Array(members.length + 1);
  const adjacent = new Int32Array(members.reduce((sum, node) => sum + whole.start[node + 1] - whole.start[node], 0));
  let length = 0;
  members.forEach((node, k) => {
    for (let link = whole.start[node]; link < whole.start[node + 1]; link++)
      if (places[whole.adjacent[link]] >= 0) adjacent[length++] = places[whole.adjacent[link]];
    start[k + 1] = length;
  });
  return { count: members.length, start, adjacent: adjacent.slice(0, length) };
}

function wallWithin({ members, normals, sides, names }: Wall, placeOf: (node: number) => number): Wall {
  const kept = indicesWhere(members.length, (entry) => placeOf(members[entry]) >= 0);
  return {
    names,
    members: kept.map((entry) => placeOf(members[entry])),
    normals: pickRows(normals, kept, 3),
    sides: kept.map((entry) => sides[entry]),
  };
}

// The cells of any shape. A mesh keeps its own, and the nodes of a domain are joined anew.
import { indices, indicesWhere, listUnder, orderBy } from "../../core/arrays.js";
import { short, shortPoint } from "../../core/format.js";
import type { Geometry } from "../contract.js";
import type { Domain, Wall } from "../domain/contract.js";
import { dot, pointAt } from "../vec3.js";
import { noCells, type Triangulation } from "./contract.js";
import { Facets, facetOpposite } from "./faces.js";
import { planeCells } from "./plane.js";
import { edgesOf, inwardFrom, measureOf } from "./simplex.js";
import { solidCells } from "./solid.js";

/** Flat cells miss a curved wall by some percent on few nodes. If they miss the measure by this share, they are wrong. */
const MOST_MISSED = 0.2;

function lineCells({ nodes, count }: Geometry, { period }: Domain): Int32Array {
  const order = indices(count).sort((a, b) => nodes[3 * a] - nodes[3 * b]);
  return new Int32Array(2 * (period[0] ? count : count - 1)).map((_, end) => order[((end + 1) >> 1) % count]);
}

/** The triangles that a cloud is drawn with may miss a point. That keeps the triangles of its own fan. */
function surfaceCells({ triangles, faces, count }: Geometry): Int32Array {
  const isUsed = new Uint8Array(count);
  for (const node of triangles) isUsed[node] = 1;
  const added: number[] = [];
  for (let first = 0; first < faces.length; first += 3) {
    const corners = faces.subarray(first, first + 3);
    if (corners.every((corner) => isUsed[corner])) continue;
    added.push(...corners);
    for (const corner of corners) isUsed[corner] = 1;
  }
  return added.length > 0 ? Int32Array.from([...triangles, ...added]) : triangles;
}

function cellsOf(geometry: Geometry): Int32Array {
  const { kind, domain, shape, intrinsic, triangles, ownCells } = geometry;
  if (kind === "curve") return intrinsic.ends;
  if (!domain) return surfaceCells(geometry);
  if (domain.dimension === 1) return lineCells(geometry, domain);
  if (domain.dimension === 2) return shape.triangles ? triangles : planeCells(geometry, domain);
  return ownCells ?? solidCells(geometry, domain);
}

/** Cells that lie close together then do so in memory. */
function inNodeOrder(corners: Int32Array, size: number): Int32Array {
  const order = orderBy(corners.length / size, (cell) => corners[size * cell]);
  return corners.map((_, place) => corners[size * order[Math.floor(place / size)] + (place % size)]);
}

/** A facet is of the side that has the most of its nodes; and of those, the one whose normals are nearest to its own. */
function sidesOf(corners: Int32Array, facets: Int32Array, { nodes, dimension, domain }: Geometry, wall: Wall) {
  const entriesAt = new Map<number, number[]>();
  for (const [entry, node] of wall.members.entries()) listUnder(entriesAt, node, entry);
  return facets.map((place) => {
    const facet = facetOpposite(corners, dimension + 1, place);
    const stray = facet.find((node) => !entriesAt.has(node));
    if (stray !== undefined && domain) throw noCells(`they leave a gap at ${shortPoint(nodes, stray)}`);
    const inward = inwardFrom(nodes, facet, corners[place], domain?.period);
    const scores = wall.names.map((name): number => (name === "edge" ? 0.2 : 0));
    for (const node of facet) {
      const best = new Map<number, number>();
      for (const entry of entriesAt.get(node) ?? []) {
        const score = 10 - dot(inward, pointAt(wall.normals, entry));
        best.set(wall.sides[entry], Math.max(score, best.get(wall.sides[entry]) ?? 0));
      }
      for (const [side, score] of best) scores[side] += score;
    }
    return scores.indexOf(Math.max(...scores));
  });
}

/** The cells must use every node, and fill the domain. */
function checkCover(corners: Int32Array, { nodes, count, dimension }: Geometry, domain: Domain): void {
  const isUsed = new Uint8Array(count);
  let measure = 0;
  for (const node of corners) isUsed[node] = 1;
  if (isUsed.includes(0)) throw noCells(`none has the node at ${shortPoint(nodes, isUsed.indexOf(0))}`);
  for (let first = 0; first < corners.length; first += dimension + 1)
    measure += measureOf(edgesOf(nodes, corners.subarray(first, first + dimension + 1), domain.period));
  if (!(Math.abs(measure / domain.measure - 1) < MOST_MISSED))
    throw noCells(`they would measure ${short(measure)}, and the domain has ${short(domain.measure)}`);
}

/**
 * The cells between a geometry's nodes. It throws GEOMETRY_INVALID if the nodes do not resolve the wall well enough to be joined.
 * Over several ranks, all must call it together; each gets the cells that lie within its part.
 */
export function triangulationOf(geometry: Geometry): Triangulation {
  if (geometry.cellsOfPart) return geometry.cellsOfPart();
  const { count, dimension, domain, wall } = geometry;
  const corners = inNodeOrder(cellsOf(geometry), dimension + 1);
  if (domain) checkCover(corners, geometry, domain);
  const all = new Facets(corners, dimension + 1, count);
  const facets = indicesWhere(wall ? corners.length : 0, (place) => all.isOuter(place));
  return { corners, facets, sides: wall ? sidesOf(corners, facets, geometry, wall) : facets };
}

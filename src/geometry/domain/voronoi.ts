// The faces of the nodes' Voronoi cells, cut off at the wall. Each cell is found on its own, from its neighbours.
import { total } from "../../core/arrays.js";
import type { Geometry } from "../contract.js";
import { piecesOf } from "../graph.js";
import { wrappedOffset } from "../periodic.js";
import { cross, dot, minus, norm, plus, tangentsOf, times, unit, type Vec3 } from "../vec3.js";
import type { Domain } from "./contract.js";
import { normalsByNode, staysInside } from "./links.js";

/**
 * By dimension: how many of the nearest nodes may cut a node's cell. Too few would leave it too large; the cost is
 * quadratic.
 */
const NEIGHBOURS = [0, 3, 15, 36];
/** Linked nodes share at least this much of a usual face, so that no cell is cut off. */
const LEAST_FACE = 0.01;

export interface Face {
  /** The node on its other side, and the way there. */
  other: number;
  way: Vec3;
  area: number;
}

/** A cell is a union of cones, one over each face. Each has the volume area * (|way| / 2) / dimension. */
export function cellVolume(faces: readonly Face[], dimension: number): number {
  return total(faces.map(({ area, way }) => area * norm(way))) / (2 * dimension);
}

/** The part of a convex polygon where normal . x <= level. */
function clipped(polygon: readonly Vec3[], normal: Vec3, level: number): Vec3[] {
  return polygon.flatMap((point, k) => {
    const next = polygon[(k + 1) % polygon.length];
    const [here, there] = [dot(normal, point) - level, dot(normal, next) - level];
    const crossing = here * there < 0 ? [plus(point, minus(next, point), here / (here - there))] : [];
    return here <= 0 ? [point, ...crossing] : crossing;
  });
}

/**
 * The area of the face that bisects `way`: a square of half-width `reach`, clipped by the bisectors of the `others` and
 * by the tangent planes of the wall. Along the axes that a domain lacks, a face is 1 wide.
 */
function areaOf(way: Vec3, others: readonly Vec3[], walls: readonly Vec3[], dimension: number, reach: number): number {
  const [along, middle] = [unit(way), times(way, 0.5)];
  const axes: Vec3[] = dimension === 3 ? tangentsOf(along) : [cross([0, 0, 1], along), [0, 0, 1]];
  const [u, v] = axes.map((axis, k) => times(axis, k + 1 < dimension ? reach : 0.5));
  let polygon = [plus(u, v), minus(v, u), times(plus(u, v), -1), minus(u, v)].map((corner) => plus(middle, corner));
  for (const other of others) if (other !== way) polygon = clipped(polygon, other, dot(other, other) / 2);
  for (const normal of walls) polygon = clipped(polygon, normal, Math.max(0, dot(normal, middle)));
  return (
    Math.abs(polygon.reduce((sum, point, k) => sum + dot(along, cross(point, polygon[(k + 1) % polygon.length])), 0)) /
    2
  );
}

/** For each node, its faces. Two nodes agree on the area of the one between them: the lesser of what each finds. */
export function voronoiFaces(geometry: Geometry): Face[][] {
  const { nodes, count, dimension, spacings, graph } = geometry;
  const { wall, period } = geometry.domain as Domain;
  const size = Math.min(NEIGHBOURS[dimension], ...piecesOf(graph).sizes);
  const near = geometry.neighbours(size);
  const normals = normalsByNode(wall);
  const areas = Array.from({ length: count }, () => new Map<number, number>());
  for (let node = 0; node < count; node++) {
    const linked = [...graph.adjacent.subarray(graph.start[node], graph.start[node + 1])];
    const wayTo = (other: number) => wrappedOffset(nodes, node, other, period);
    const others = [...new Set([...linked, ...near.subarray(size * node + 1, size * (node + 1))])].filter(
      (other) => linked.includes(other) || staysInside(normals, node, other, wayTo(other)),
    );
    const ways = others.map(wayTo);
    const sideNormals = normals.get(node) ?? [];
    // The sides of a corner that points inwards do not bound its cell.
    const walls = sideNormals.filter(
      (normal) => sideNormals.length === 1 || linked.every((other) => dot(normal, unit(wayTo(other))) < 0.3),
    );
    others.forEach((other, k) => {
      const least = linked.includes(other) ? LEAST_FACE * norm(ways[k]) ** (dimension - 1) : 0;
      const found = Math.max(least, areaOf(ways[k], ways, walls, dimension, 1.5 * spacings[node]));
      const area = Math.min(found, areas[node].get(other) ?? Infinity);
      areas[node].set(other, area);
      areas[other].set(node, area);
    });
  }
  return areas.map((areaByNeighbour, node) =>
    [...areaByNeighbour].flatMap(([other, area]) =>
      area > 0 ? { other, area, way: wrappedOffset(nodes, node, other, period) } : [],
    ),
  );
}

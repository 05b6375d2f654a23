// Shapes from a mesh of lines: an interval on the x axis, or a closed curve in the plane z = 0.
import { bisectLeft } from "d3-array";
import { indices, listUnder, mapValues, pickRows, placesIn } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { shortPoint } from "../core/format.js";
import type { Shape } from "./contract.js";
import { boxRegion } from "./domain/boxes.js";
import type { MeshRegion } from "./domain/from-mesh.js";
import { doubleArea, rightOf } from "./domain/outline.js";
import type { WallPoint } from "./domain/region.js";
import { boundsOf, distance, minus, norm, offset, plus, pointAt, pointsFrom, times, type Vec3 } from "./vec3.js";

/** A coordinate below this share of the shape's size is zero, to rounding. */
const ROUNDING = 1e-9;

function notUsable(why: string): StippleError {
  const remedy =
    "Give one chain of lines along the x axis, or one closed loop in the plane z = 0. " +
    "If faces or volumes are missing from a Gmsh file, put them in a physical group too.";
  return new StippleError("GEOMETRY_INVALID", `the mesh has only lines, and ${why}`, { remedy });
}

/** How many of the axes, from x on, the points need: 1 on the x axis, and 2 in the plane z = 0. */
export function axesNeeded(nodes: ArrayLike<number>): number {
  const { low, high } = boundsOf(nodes);
  const size = Math.max(...minus(high, low));
  return 1 + [0, 1, 2].findLastIndex((axis) => axis === 0 || Math.max(-low[axis], high[axis]) > ROUNDING * size);
}

/** If points all lie on the x axis, and differ, the segments from each to the next. */
export function segmentsAlongX(nodes: ArrayLike<number>): number[] | undefined {
  if (axesNeeded(nodes) > 1) return undefined;
  const order = [...indices(nodes.length / 3)].sort((a, b) => nodes[3 * a] - nodes[3 * b]);
  const areDistinct =
    order.length > 1 && order.every((node, k) => k === 0 || nodes[3 * node] > nodes[3 * order[k - 1]]);
  return areDistinct ? order.slice(1).flatMap((node, k) => [order[k], node]) : undefined;
}

/** The nodes in their order along the segments, which must make one chain or one loop. */
function chainOf(nodes: ArrayLike<number>, segments: ArrayLike<number>): { order: number[]; isClosed: boolean } {
  const neighbours = new Map<number, number[]>();
  for (let end = 0; end < segments.length; end++) {
    const [node, other] = [segments[end], segments[end ^ 1]];
    if (node !== other) listUnder(neighbours, node, other);
    if ((neighbours.get(node)?.length ?? 0) > 2) throw notUsable(`they branch at ${shortPoint(nodes, node)}`);
  }
  if (neighbours.size === 0) throw notUsable("none has a length");
  const all = [...neighbours.keys()];
  const end = all.find((node) => neighbours.get(node)?.length === 1);
  const reached = new Set([end ?? all[0]]);
  // Each node that is added is visited in its turn.
  for (const node of reached) reached.add(neighbours.get(node)?.find((other) => !reached.has(other)) ?? node);
  if (reached.size < all.length) throw notUsable("they are in several pieces");
  return { order: [...reached], isClosed: end === undefined };
}

/** The shape with only these nodes, in this order, and with zeros beyond the first `axes` coordinates. */
function along(shape: Shape, order: readonly number[], axes: number): Shape {
  const places = placesIn(order, shape.nodes.length / 3);
  return {
    nodes: pickRows(shape.nodes, order, 3).map((value, k) => (k % 3 < axes ? value : 0)),
    data: mapValues(shape.data ?? {}, (values) => pickRows(values, order)),
    boundaries: mapValues(shape.boundaries ?? {}, (members) =>
      Array.from(members, (node) => places[node]).filter((place) => place >= 0),
    ),
    sourceIndex: order,
  };
}

/** The loop is made to run anticlockwise, so that outwards is to the right. */
function loopOf(shape: Shape, order: readonly number[]): Shape {
  const isAnticlockwise = doubleArea(order.map((node) => pointAt(shape.nodes, node))) > 0;
  const loop = along(shape, isAnticlockwise ? order : order.toReversed(), 2);
  return { ...loop, boundaries: {}, normals: loopNormals(loop.nodes), isCurve: true };
}

/** Weighing a node's two segments by 1 / length² gives the tangent of the circle through their ends. */
function loopNormals(nodes: ArrayLike<number>): Float64Array {
  const count = nodes.length / 3;
  return pointsFrom(count, (node) => {
    const [before, after] = [offset(nodes, (node + count - 1) % count, node), offset(nodes, node, (node + 1) % count)];
    const tangent = plus(times(before, norm(before) ** -2), after, norm(after) ** -2);
    if (norm(tangent) > 0) return rightOf(tangent);
    throw notUsable(`they turn back on themselves at ${shortPoint(nodes, node)}`);
  });
}

/** A closed curve, or else the nodes of an interval from left to right. */
export function shapeOfLines(shape: Shape, segments: ArrayLike<number>): Shape {
  const { order, isClosed } = chainOf(shape.nodes, segments);
  const axes = axesNeeded(pickRows(shape.nodes, order, 3));
  if (isClosed && axes === 3) throw notUsable("their loop does not lie in the plane z = 0");
  if (isClosed && axes === 2) return loopOf(shape, order);
  if (axes > 1) throw notUsable("they are an open curve that does not lie on the x axis");
  const xOf = (k: number) => shape.nodes[3 * order[k]];
  if (xOf(0) > xOf(order.length - 1)) order.reverse();
  if (isClosed || order.some((_, k) => k > 0 && xOf(k) <= xOf(k - 1))) throw notUsable("they overlap");
  return along(shape, order, 1);
}

/** An end that the file does not name is `left` or `right`, as on a built-in interval. */
export function intervalRegion({ nodes, boundaries = {} }: Shape): MeshRegion {
  const vertices = [0, nodes.length / 3 - 1];
  const ends = vertices.map((vertex, end): WallPoint => {
    const usual = ["left", "right"][end];
    const named = Object.keys(boundaries).find((name) => Array.from(boundaries[name]).includes(vertex));
    const name = named ?? (Object.hasOwn(boundaries, usual) ? "edge" : usual);
    return { point: pointAt(nodes, vertex), normal: [2 * end - 1, 0, 0], name };
  });
  return {
    region: { ...boxRegion(1, ends[0].point, ends[1].point), wall: () => ends, isTrusted: true },
    vertexWall: () => ends.map((entry, end) => ({ entry, vertex: vertices[end] })),
  };
}

/** Interpolates linearly, from points at rising distances along a line to any other distances. */
export function interpolatorAlong(known: ArrayLike<number>, wanted: ArrayLike<number>) {
  const blends = Array.from(wanted, (place) => {
    const after = bisectLeft(known, place, 1, known.length - 1);
    return { after, share: (place - known[after - 1]) / (known[after] - known[after - 1]) };
  });
  return (valueAt: (point: number) => number) =>
    Float64Array.from(blends, ({ after, share }) => (1 - share) * valueAt(after - 1) + share * valueAt(after));
}

/** `count` nodes at equal distances along the segments of a closed curve. */
export function resampleLoop({ nodes, data = {} }: Shape, count: number): Shape {
  const old = nodes.length / 3;
  const reached = [0];
  for (let node = 0; node < old; node++) reached.push(reached[node] + distance(nodes, node, (node + 1) % old));
  const places = Array.from({ length: count }, (_, node) => (node * reached[old]) / count);
  const interpolate = interpolatorAlong(reached, places);
  const [x, y] = [0, 1].map((axis) => interpolate((node) => nodes[3 * (node % old) + axis]));
  const even = pointsFrom(count, (node): Vec3 => [x[node], y[node], 0]);
  return {
    nodes: even,
    normals: loopNormals(even),
    data: mapValues(data, (values) => interpolate((node) => values[node % old])),
    isCurve: true,
  };
}

// The triangles of a plane domain: Delaunay's, constrained to have the segments of the outline.
import Constrainautor from "@kninnug/constrainautor";
import Delaunator from "delaunator";
import { indicesWhere, listUnder } from "../../core/arrays.js";
import type { Geometry } from "../contract.js";
import type { Domain } from "../domain/contract.js";
import { Edges, faceOfSide, nextSide } from "../edges.js";
import { wrappedOffset } from "../periodic.js";
import { minus, norm, offset } from "../vec3.js";
import { noCells } from "./contract.js";
import { type Images, oneCopyOf, shakenImages } from "./images.js";
import { outlineOf } from "./outline.js";

/** The segments of the outline, and all their images. */
function segmentsAmong({ points, nodeOf }: Images, onward: ReadonlyMap<number, number>, { period }: Domain) {
  const copies = new Map<number, number[]>();
  for (const [point, node] of nodeOf.entries()) if (onward.has(node)) listUnder(copies, node, point);
  return [...onward].flatMap(([from, to]) => {
    const way = wrappedOffset(points, from, to, period);
    return (copies.get(from) ?? []).flatMap((start): [number, number][] => {
      const end = copies.get(to)?.find((point) => norm(minus(offset(points, start, point), way)) < norm(way) / 2);
      return end === undefined ? [] : [[start, end]];
    });
  });
}

/** They run anticlockwise. */
function constrainedTriangles({ points }: Images, segments: readonly [number, number][]): Uint32Array {
  const plane = Float64Array.from({ length: (2 * points.length) / 3 }, (_, k) => points[3 * (k >> 1) + (k & 1)]);
  const delaunay = new Delaunator(plane);
  try {
    new Constrainautor(delaunay).constrainAll(segments);
  } catch {
    throw noCells("the segments between the nodes of the wall cross each other");
  }
  return delaunay.triangles.toReversed();
}

/** Those that can be reached, without crossing the outline, from its left or from a node inside. */
function inside(triangles: Int32Array, count: number, onward: ReadonlyMap<number, number>): Int32Array {
  const edges = new Edges(triangles, count);
  const isOnOutline = (side: number) => onward.get(triangles[side]) === triangles[nextSide(side)];
  const seeds = indicesWhere(triangles.length, (side) => isOnOutline(side) || !onward.has(triangles[side]));
  const reached = new Set(seeds.map(faceOfSide));
  for (const face of reached) {
    for (let side = 3 * face; side < 3 * face + 3; side++)
      if (!isOnOutline(side) && edges.across(side) >= 0) reached.add(faceOfSide(edges.across(side)));
  }
  return triangles.filter((_, side) => reached.has(faceOfSide(side)));
}

export function planeCells(geometry: Geometry, domain: Domain): Int32Array {
  const onward = outlineOf(geometry, domain);
  const images = shakenImages(geometry, (node) => !onward.has(node));
  const triangles = constrainedTriangles(images, segmentsAmong(images, onward, domain));
  return inside(oneCopyOf(triangles, 3, images), geometry.count, onward);
}

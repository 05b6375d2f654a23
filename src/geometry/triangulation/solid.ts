// The tetrahedra of a solid: Delaunay's, less those that lie outside it or flat on its wall, and with their slivers removed.
import type { Geometry } from "../contract.js";
import type { Domain } from "../domain/contract.js";
import { heightAbove, normalsByNode } from "../domain/links.js";
import { tetrahedra } from "../domain/tetrahedra.js";
import { wrappedOffset } from "../periodic.js";
import { dot, plus, pointAt, type Vec3 } from "../vec3.js";
import { oneCopyOf, shakenImages } from "./images.js";
import { qualityOf, withoutSlivers } from "./slivers.js";

/** Nodes whose normals agree to this cosine lie on one smooth piece of the wall. */
const SAME_PIECE = 0.7;
/** A tetrahedron of a lower quality, with all its corners on one piece, lies flat on the wall. */
const FLAT = 0.3;

/** Tells whether a tetrahedron is a part of the solid. One that has a corner inside it is. */
function solidTest({ nodes }: Geometry, domain: Domain): (corners: number[]) => boolean {
  const normals = normalsByNode(domain.wall);
  const height = heightAbove(nodes, domain);
  const isOnOnePiece = ([first, ...others]: Vec3[][]) =>
    first.some((normal) => others.every((atNode) => atNode.some((other) => dot(normal, other) > SAME_PIECE)));
  return (corners) => {
    if (!corners.every((corner) => normals.has(corner))) return true;
    const edges = corners.slice(1).map((corner) => wrappedOffset(nodes, corners[0], corner, domain.period));
    if (Math.abs(qualityOf(edges)) < FLAT && isOnOnePiece(corners.map((corner) => normals.get(corner) ?? [])))
      return false;
    return height(edges.reduce((centre, edge) => plus(centre, edge, 1 / 4), pointAt(nodes, corners[0]))) < 0;
  };
}

export function solidCells(geometry: Geometry, domain: Domain): Int32Array {
  const images = shakenImages(geometry, () => true);
  const all = oneCopyOf(tetrahedra(images.points).corners, 4, images);
  const cells = Array.from({ length: all.length / 4 }, (_, cell) => Array.from(all.subarray(4 * cell, 4 * cell + 4)));
  return Int32Array.from(
    withoutSlivers(cells.filter(solidTest(geometry, domain)), geometry.nodes, domain.period).flat(),
  );
}

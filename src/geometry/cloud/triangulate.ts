// A surface from bare points, after Sharp and Crane (2020): each point is triangulated with its neighbours on its
// own, and all those triangles together cover the surface three times.
import { randomAt } from "../../core/random.js";
import { KdTree } from "../kd-tree.js";
import { dot, norm, offset, pointAt, setPoint, tangentsOf, unit, type Vec3 } from "../vec3.js";
import { fitSheet, LARGEST_PATCH } from "./sheet.js";

/** Each of its three corners proposes a triangle, so areas and weights are divided by this. */
export const CLOUD_COPIES = 3;

/** A corner of a Voronoi cell in the tangent plane. `owner` is the neighbour whose wall starts there, or -1. */
interface Corner {
  x: number;
  y: number;
  owner: number;
}

/** What is left of a convex cell where a x + b y <= limit. */
function clip(cell: Corner[], a: number, b: number, limit: number, owner: number): Corner[] {
  const excess = (corner: Corner) => a * corner.x + b * corner.y - limit;
  if (cell.every((corner) => excess(corner) <= 0)) return cell;
  const kept: Corner[] = [];
  cell.forEach((corner, k) => {
    const next = cell[(k + 1) % cell.length];
    const [here, there] = [excess(corner), excess(next)];
    if (here <= 0) kept.push(corner);
    if (here <= 0 === there <= 0) return;
    const along = here / (here - there);
    const x = corner.x + along * (next.x - corner.x);
    const y = corner.y + along * (next.y - corner.y);
    kept.push({ x, y, owner: here <= 0 ? owner : corner.owner });
  });
  return kept;
}

/**
 * The pairs of neighbours that make Delaunay triangles with the centre: those whose walls meet in its Voronoi cell.
 * The walls are the bisectors in space, cut by the tangent plane (Boissonnat and Ghosh 2014), and not those of projected
 * points; so neighbours agree on their triangles far more often. `shifts` moves each wall, to settle ties.
 */
function fan(offsets: readonly Vec3[], shifts: readonly number[], normal: Vec3): [number, number][] {
  const [east, north] = tangentsOf(normal);
  const reach = norm(offsets[offsets.length - 1]);
  let cell = [-1, 1, 1, -1].map((x, k) => ({ x: 2 * reach * x, y: k < 2 ? -2 * reach : 2 * reach, owner: -1 }));
  offsets.forEach((to, k) => {
    cell = clip(cell, dot(to, east), dot(to, north), (dot(to, to) + shifts[k]) / 2, k);
  });
  // A corner is a triangle's circumcentre. One that is out of reach belongs to a sliver along an edge, or spans a hole.
  const pairs = cell.map((corner, k) => ({ corner, owners: [cell.at(k - 1)?.owner ?? -1, corner.owner] }));
  const real = pairs.filter(({ owners }) => !owners.includes(-1));
  const inReach = real.filter(({ corner }) => Math.hypot(corner.x, corner.y) < reach);
  return (inReach.length > 0 ? inReach : real).map(({ owners }) => owners as [number, number]);
}

export function triangulateCloud(nodes: Float64Array, ids: Int32Array, given?: Float64Array) {
  const tree = new KdTree(nodes);
  // Tiny power weights settle which diagonal a lattice's square gets, in the same way for all four corners.
  const powers = Float64Array.from(ids, (id, node) => {
    tree.nearest(pointAt(nodes, node), 2);
    return 1e-4 * randomAt(1, id) * tree.squaredDistances[1];
  });
  const normals = new Float64Array(nodes.length);
  const faces: number[] = [];
  for (let node = 0; node < ids.length; node++) {
    const near = Array.from(tree.nearest(pointAt(nodes, node), LARGEST_PATCH)).filter((other) => other !== node);
    const known = given && norm(pointAt(given, node)) > 0 ? unit(pointAt(given, node)) : undefined;
    const offsets = near.map((other) => offset(nodes, node, other));
    const { normal, members } = fitSheet(offsets, known);
    setPoint(normals, node, normal);
    const shifts = members.map((k) => powers[node] - powers[near[k]]);
    const onSheet = members.map((k) => offsets[k]);
    const pairs = fan(onSheet, shifts, normal);
    for (const [a, b] of pairs.length > 0 ? pairs : [[0, 1]]) faces.push(node, near[members[a]], near[members[b]]);
  }
  return { faces: Int32Array.from(faces), normals };
}

// Random nodes on a surface, with a mesh that joins them.
import { barycentric } from "../nearest.js";
import { norm, plus, times, type Vec3 } from "../vec3.js";
import { canMove, type Face, gap, neighboursOf, normalOf, type Vertex } from "./editable-mesh.js";
import type { Remesher } from "./remesher.js";
import { isOnRim, RimRemesher } from "./rims.js";

/** Independent, uniformly random points on the faces, grouped by face. */
function randomPoints(faces: readonly Face[], count: number, random: () => number): Vec3[][] {
  const areas = faces.map((face) => norm(normalOf(face)));
  const total = areas.reduce((sum, area) => sum + area);
  const draws = Float64Array.from({ length: count }, () => total * random()).sort();
  let [next, reached] = [0, 0];
  return faces.map(([a, b, c], k) => {
    const points: Vec3[] = [];
    for (reached += areas[k]; next < count && draws[next] <= reached; next++) {
      const [s, t] = [Math.sqrt(random()), random()];
      points.push(plus(plus(times(a.point, 1 - s), b.point, s * (1 - t)), c.point, s * t));
    }
    return points;
  });
}

/**
 * Replaces the nodes of an even mesh with random ones: these are inserted, and the old ones are collapsed away, so the
 * mesh stays whole throughout. Old nodes on a boundary stay, and so do those that were placed on a thin rim.
 */
export function scatter(remesher: Remesher, snap: (point: Vec3) => Vec3, random: () => number): void {
  const { mesh } = remesher;
  const stays = (vertex: Vertex) => vertex.along.length > 0 || (remesher instanceof RimRemesher && isOnRim(vertex));
  let old = mesh.vertices().filter((vertex) => !stays(vertex));
  const faces = mesh.faces();
  randomPoints(faces, old.length, random).forEach((points, k) => {
    const parts = new Set([faces[k]]);
    for (const point of points) {
      const depth = ([a, b, c]: Face) => Math.min(...barycentric(point, a.point, b.point, c.point));
      const holder = [...parts].reduce((best, part) => (depth(part) > depth(best) ? part : best));
      for (const part of mesh.splitFace(holder, { point, originalCell: 0 }).faces) parts.add(part);
    }
  });
  // The points stay on the flat faces until the end: lifting them earlier would fold the slivers that insertion makes.
  const isRemoved = (vertex: Vertex) => {
    const nearestFirst = neighboursOf(vertex).sort((a, b) => gap(vertex, a) - gap(vertex, b));
    const heir = nearestFirst.find((other) => mesh.canCollapse(vertex, other) && canMove(vertex, other.point, other));
    if (heir) mesh.collapse(vertex, heir);
    return heir !== undefined;
  };
  for (let round = 0; round < 12 && old.length > 0; round++) {
    remesher.flipToDelaunay();
    old = old.filter((vertex, k) => k % Math.max(1, 4 - round) !== 0 || !isRemoved(vertex));
  }
  for (const vertex of mesh.vertices()) vertex.point = snap(vertex.point);
  remesher.flipToDelaunay();
}

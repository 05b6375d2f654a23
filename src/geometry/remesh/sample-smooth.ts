// Even or random nodes on a surface that is known exactly.
import type { Reporter } from "../../core/plugin.js";
import { pointAt, pointsFrom, setPoint, type Vec3 } from "../vec3.js";
import type { EditableMesh } from "./editable-mesh.js";
import { Original } from "./original.js";
import { Remesher } from "./remesher.js";
import { scatter } from "./scatter.js";

/** The nodes and triangles of a finished mesh, with a warning if they are far from the `count` that was asked for. */
export function arraysOf(mesh: EditableMesh, count: number, report: Reporter) {
  const vertices = mesh.vertices();
  if (Math.abs(vertices.length - count) > 0.1 * count) {
    report.warn(`${count} nodes were asked for, but the shape's pieces, holes and edges need ${vertices.length}`);
  }
  const places = new Map(vertices.map((vertex, k) => [vertex, k]));
  const triangles = Int32Array.from(mesh.faces().flat(), (corner) => places.get(corner) as number);
  return { nodes: pointsFrom(vertices.length, (k) => vertices[k].point), triangles };
}

/** `count` nodes exactly on a smooth surface, from a rough mesh of it. They are random if `random` is given. */
export function sampleSmooth(
  rough: { nodes: Float64Array; triangles: Int32Array },
  snap: (point: Vec3) => Vec3,
  count: number,
  report: Reporter,
  random?: () => number,
) {
  const remesher = new Remesher(new Original(rough.nodes, rough.triangles, count, snap));
  remesher.spread(count);
  if (random) scatter(remesher, snap, random);
  const { nodes, triangles } = arraysOf(remesher.mesh, count, report);
  for (let node = 0; node < nodes.length / 3; node++) setPoint(nodes, node, snap(pointAt(nodes, node)));
  return { nodes, triangles };
}

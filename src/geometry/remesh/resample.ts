import { mapValues } from "../../core/arrays.js";
import type { Reporter } from "../../core/plugin.js";
import type { CleanShape } from "../clean.js";
import type { Shape } from "../contract.js";
import { Edges } from "../edges.js";
import { orientFaces, reverseFace } from "../orient.js";
import { cloudMesh } from "../prepare.js";
import { pointAt, pointsFrom, setPoint, type Vec3 } from "../vec3.js";
import type { EditableMesh } from "./editable-mesh.js";
import { Original } from "./original.js";
import { Remesher } from "./remesher.js";
import { scatter } from "./scatter.js";

function arraysOf(mesh: EditableMesh, count: number, report: Reporter) {
  const vertices = mesh.vertices();
  if (Math.abs(vertices.length - count) > 0.1 * count) {
    report.warn(`${count} nodes were asked for, but the shape's pieces, holes and edges need ${vertices.length}`);
  }
  const places = new Map(vertices.map((vertex, k) => [vertex, k]));
  const triangles = Int32Array.from(mesh.faces().flat(), (corner) => places.get(corner) as number);
  return { nodes: pointsFrom(vertices.length, (k) => vertices[k].point), triangles };
}

/** `count` even nodes on a mesh, or on the surface through a cloud. Data is interpolated linearly. */
export function resample(shape: CleanShape, count: number, report: Reporter): Shape {
  const source = shape.triangles ? { ...shape, triangles: shape.triangles } : cloudMesh(shape);
  const original = new Original(source.nodes, source.triangles, count);
  const remesher = new Remesher(original);
  remesher.spread(count);
  const { nodes, triangles } = arraysOf(remesher.mesh, count, report);
  for (const face of orientFaces(nodes, new Edges(triangles, nodes.length / 3)).reversed) reverseFace(triangles, face);

  const blends = remesher.mesh.vertices().map((vertex) => original.blendAt(vertex));
  const interpolate = (valueAt: (vertex: number) => number) =>
    Float64Array.from(blends, ({ corners, weights }) =>
      weights.reduce((sum, w, k) => sum + (w && w * valueAt(corners[k])), 0),
    );
  const membersOf = (old: Set<number>) => {
    const shares = interpolate((vertex) => Number(old.has(vertex)));
    return [...shares.keys()].filter((node) => shares[node] >= 0.5);
  };
  return {
    nodes,
    triangles,
    data: mapValues(source.data ?? {}, (values) => interpolate((vertex) => values[vertex])),
    boundaries: mapValues(source.boundaries ?? {}, (members) => membersOf(new Set(Array.from(members)))),
  };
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

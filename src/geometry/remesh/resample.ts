// New, even nodes on a mesh or a cloud from a file.
import { mapValues } from "../../core/arrays.js";
import type { Reporter } from "../../core/plugin.js";
import type { CleanShape } from "../clean.js";
import type { Shape } from "../contract.js";
import { Edges } from "../edges.js";
import { orientFaces, reverseFace } from "../orient.js";
import { cloudMesh } from "../prepare.js";
import { Original } from "./original.js";
import { Remesher } from "./remesher.js";
import { arraysOf } from "./sample-smooth.js";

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

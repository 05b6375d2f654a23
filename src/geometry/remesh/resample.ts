// New, even nodes on a mesh or a cloud from a file.
import { mapValues } from "../../core/arrays.js";
import type { Reporter } from "../../core/plugin.js";
import type { CleanShape } from "../clean.js";
import type { Shape } from "../contract.js";
import { Edges } from "../edges.js";
import { orientFaces, reverseFace } from "../orient.js";
import { cloudMesh } from "../prepare.js";
import { totalArea } from "../vec3.js";
import { Original } from "./original.js";
import { Remesher } from "./remesher.js";
import { betterOf, checkArea, lossOf, RimRemesher, TOLERATED_LOSS } from "./rims.js";
import { arraysOf } from "./sample-smooth.js";

/** Remeshes plainly; and if that loses area, again with care for rims. */
function remeshed(nodes: Float64Array, triangles: Int32Array, count: number, report: Reporter): Remesher {
  const area = totalArea(nodes, triangles);
  let best = new Remesher(new Original(nodes, triangles, count)).spread(count);
  // The creases on the two sides of a thin rim crowd each other if both are kept, so the last try frees them.
  for (const keepsCreases of [true, false]) {
    if (Math.abs(lossOf(best, area)) <= TOLERATED_LOSS) break;
    best = betterOf(best, new RimRemesher(new Original(nodes, triangles, count, { keepsCreases })).spread(count), area);
  }
  checkArea(best, area, report);
  return best;
}

/** `count` even nodes on a mesh, or on the surface through a cloud. Data is interpolated linearly. */
export function resample(shape: CleanShape, count: number, report: Reporter): Shape {
  const source = shape.triangles ? { ...shape, triangles: shape.triangles } : cloudMesh(shape);
  const remesher = remeshed(source.nodes, source.triangles, count, report);
  const { nodes, triangles } = arraysOf(remesher.mesh, count, report);
  for (const face of orientFaces(nodes, new Edges(triangles, nodes.length / 3)).reversed) reverseFace(triangles, face);

  const blends = remesher.mesh.vertices().map((vertex) => remesher.original.blendAt(vertex));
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

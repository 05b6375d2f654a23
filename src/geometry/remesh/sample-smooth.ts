// Even or random nodes on a surface that is known exactly.
import type { Reporter } from "../../core/plugin.js";
import { pointAt, pointsFrom, setPoint, totalArea } from "../vec3.js";
import type { EditableMesh } from "./editable-mesh.js";
import { Original } from "./original.js";
import { Remesher } from "./remesher.js";
import { betterOf, checkArea, isOnRim, lossOf, RimRemesher, TOLERATED_LOSS } from "./rims.js";
import { scatter } from "./scatter.js";
import { type ExactSurface, settle } from "./settle.js";

const TOO_THIN =
  "parts of the surface are too thin to be traced in full, so it may have lost area or gained holes. " +
  "Thicken them, or give the surface as a mesh file";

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

export interface Triangles {
  nodes: Float64Array;
  triangles: Int32Array;
}

export interface FineMesh extends Triangles {
  /** Whether it has all parts of the surface, so that a still finer mesh would have the same area. */
  isSettled: boolean;
}

/** A surface that is known exactly, with meshes to start from. */
export interface SmoothSurface extends ExactSurface {
  /** A mesh that is quickly made, and may miss thin parts. */
  rough: Triangles;
  /** One that follows them too, at a higher cost. Without it, the area is not looked after. */
  fine?(): FineMesh;
}

/** Remeshes on the fine mesh, and only then moves the vertices onto the exact surface. */
function withRims({ nodes, triangles }: Triangles, surface: ExactSurface, count: number): Remesher {
  const remesher = new RimRemesher(new Original(nodes, triangles, count, { keepsCreases: false })).spread(count);
  settle(remesher.mesh, surface);
  return remesher;
}

/** An even mesh on a surface. The fine mesh is made only if the rough one shows signs of thin parts. */
function remeshed(surface: SmoothSurface, count: number, report: Reporter): Remesher {
  const { rough, fine, snap } = surface;
  const plain = new Remesher(new Original(rough.nodes, rough.triangles, count, { snap })).spread(count);
  if (!fine) return plain;
  const missOf = (area: number) => Math.abs(lossOf(plain, area));
  if (missOf(totalArea(rough.nodes, rough.triangles)) <= TOLERATED_LOSS && !plain.mesh.vertices().some(isOnRim))
    return plain;
  const traced = fine();
  const area = totalArea(traced.nodes, traced.triangles);
  // The fine mesh lacks a little of the area too, so only half of the loss is tolerated against it.
  const best =
    area === 0 || missOf(area) <= TOLERATED_LOSS / 2 ? plain : betterOf(plain, withRims(traced, surface, count), area);
  if (traced.isSettled) checkArea(best, area, report);
  else report.warn(TOO_THIN);
  return best;
}

/** `count` nodes exactly on a smooth surface. They are random if `random` is given. */
export function sampleSmooth(surface: SmoothSurface, count: number, report: Reporter, random?: () => number) {
  const { snap } = surface;
  const remesher = remeshed(surface, count, report);
  if (random) scatter(remesher, snap, random);
  const { nodes, triangles } = arraysOf(remesher.mesh, count, report);
  for (let node = 0; node < nodes.length / 3; node++) setPoint(nodes, node, snap(pointAt(nodes, node)));
  return { nodes, triangles };
}

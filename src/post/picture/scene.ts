// Turns a result's geometry into triangles to draw, with a way to sample a field at their vertices.

import { indices, pickRows, placesIn, quantile } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { DomainLocator } from "../../geometry/domain/locate.js";
import { boundsOf, dot, minus, norm, plus, pointAt, pointsFrom, times, type Vec3 } from "../../geometry/vec3.js";
import type { StoredMesh } from "../../io/result/mesh.js";
import type { ResultReader } from "../../io/result/reader.js";
import { applyRows } from "../../linalg/sparse.js";
import { interpolation } from "../../operators/interpolate/index.js";
import { thinned } from "../selection.js";
import { mapScene } from "./map.js";
import type { ProjectionName } from "./projections.js";
import type { Scene } from "./scene-contract.js";
import { describePlanes, planesIn, type Solid, sheetOf } from "./slices.js";

/** Half the width of a curve's band, as a share of the scene's radius. */
const BAND = 0.03;

export interface SceneOptions {
  /** Planes through a domain in three dimensions: "z=0.3", or "z" for the middle. By default "x,y,z". */
  slice?: string;
  /** Draws a sphere as a map. */
  projection?: ProjectionName;
}

function placed(points: Float64Array): Pick<Scene, "positions" | "centre" | "radius"> {
  const { low, high } = boundsOf(points);
  const centre = times(plus(low, high), 0.5);
  let radius = 0;
  for (let k = 0; k < points.length / 3; k++) radius = Math.max(radius, norm(minus(pointAt(points, k), centre)));
  return {
    centre,
    radius,
    positions: new Float32Array(points.length).map((_, k) => (points[k] - centre[k % 3]) / radius),
  };
}

function nodalScene(mesh: StoredMesh, normals: Float64Array, nodes = indices(mesh.count)): Scene {
  return {
    ...placed(pickRows(mesh.nodes(), nodes, 3)),
    normals: Float32Array.from(normals),
    triangles: mesh.triangles(),
    facing: facingOf(normals),
    nodes,
    sample: (values) => pickRows(values, nodes),
  };
}

function facingOf(normals: Float64Array): Vec3 | undefined {
  const first = pointAt(normals, 0);
  return indices(normals.length / 3).every((k) => dot(first, pointAt(normals, k)) > 1 - 1e-9) ? first : undefined;
}

function solidOf(mesh: StoredMesh): Solid {
  const { domain, layers } = mesh.form();
  if (domain) {
    const locator = new DomainLocator(mesh.nodes(), domain);
    return {
      bounds: locator.bounds,
      spacing: quantile(locator.spacings, 0.2),
      beyond: (point) => locator.locate(point).beyond,
    };
  }
  const [inner, next, outer] = [0, 1, -1].map((level) => layers?.radii.at(level) as number);
  return {
    bounds: { low: [-outer, -outer, -outer], high: [outer, outer, outer] },
    spacing: next - inner,
    beyond: (point) => Math.max(inner - norm(point), norm(point) - outer) / (next - inner),
  };
}

/** A curve is drawn as a band. */
function bandScene(mesh: StoredMesh): Scene {
  const nodes = mesh.nodes();
  const normals = mesh.normals();
  const { shape, ids } = mesh.shape();
  const order = placesIn(ids, shape.nodes.length / 3);
  const width = BAND * placed(nodes).radius;
  const nodeOf = new Int32Array(2 * order.length).map((_, vertex) => order[vertex >> 1]);
  const points = pointsFrom(nodeOf.length, (vertex) =>
    plus(pointAt(nodes, nodeOf[vertex]), pointAt(normals, nodeOf[vertex]), vertex % 2 ? width : -width),
  );
  return {
    ...placed(points),
    normals: Float32Array.from(pointsFrom(nodeOf.length, () => [0, 0, 1])),
    facing: [0, 0, 1],
    triangles: new Int32Array(3 * nodeOf.length).map((_, k) => (Math.floor(k / 3) + (k % 3)) % nodeOf.length),
    nodes: nodeOf,
    sample: (values) => pickRows(values, nodeOf),
  };
}

/** Quadratic interpolation is as much as a picture shows. */
function slicedScene(mesh: StoredMesh, slice: string): Scene {
  const solid = solidOf(mesh);
  const planes = planesIn(slice, solid.bounds);
  const sheet = sheetOf(planes, solid);
  const [points, normals] = [sheet.points, sheet.normals].map((list) => Float64Array.from(list.flat()));
  const weights = interpolation({ ...mesh.sampling(), degree: 2 }, points);
  return {
    ...placed(points),
    normals: Float32Array.from(normals),
    triangles: Int32Array.from(sheet.triangles),
    facing: facingOf(normals),
    nodes: new Int32Array(points.length / 3).fill(-1),
    sample: (values) => applyRows(weights, values),
    cut: mesh.form().domain?.dimension !== 2 && planes.length === 1 ? describePlanes(planes) : undefined,
  };
}

function sceneOf(mesh: StoredMesh, { slice, projection }: SceneOptions): Scene {
  if (projection !== undefined && slice === undefined) return mapScene(mesh, projection);
  const { kind, domain, layers } = mesh.form();
  if (projection !== undefined)
    throw new StippleError("USAGE", "a picture cannot be both a map and a slice", { remedy: "Leave one of them out." });
  if (layers || domain?.dimension === 3) return slicedScene(mesh, slice ?? "x,y,z");
  if (slice !== undefined)
    throw new StippleError("USAGE", "only a domain in three dimensions can be sliced", {
      remedy: "Leave the slice out.",
    });
  if (!domain) return kind === "curve" ? bandScene(mesh) : nodalScene(mesh, mesh.normals());
  const upwards = pointsFrom(mesh.count, () => [0, 0, 1]);
  if (domain.dimension === 1)
    return {
      ...nodalScene(
        mesh,
        upwards,
        indices(mesh.count).sort((a, b) => mesh.nodes()[3 * a] - mesh.nodes()[3 * b]),
      ),
      isLine: true,
    };
  // No nodes lie on a periodic side, so their own triangles would leave it ragged.
  return domain.period.some(Boolean) ? slicedScene(mesh, "z=0") : nodalScene(mesh, upwards);
}

/** The extent of moving nodes is taken from at most this many frames, since each must be read from the file. */
const OUTLINE_FRAMES = 40;
/** It is taken from at most this many nodes of each, which is enough to frame a picture. */
const OUTLINE_POINTS = 2000;

export interface Scenes {
  /** The same object for frames that share their nodes. All have one centre and radius. */
  at(frame: number): Scene;
  /** Positions that a view must hold to show them all. */
  outline: Float32Array;
}

export function scenesOf(result: ResultReader, frames: readonly number[], options: SceneOptions): Scenes {
  if (!result.isMoving || frames.length === 1) {
    const scene = sceneOf(result.meshAt(frames[0]), options);
    return { at: () => scene, outline: scene.positions };
  }
  // A map has one size, however the sphere grows.
  if (options.projection !== undefined) {
    const at = (frame: number) => sceneOf(result.meshAt(frame), options);
    return { at, outline: at(frames[0]).positions };
  }
  const somePoints = (mesh: StoredMesh) => [
    ...pickRows(mesh.nodes(), thinned([...indices(mesh.count)], OUTLINE_POINTS), 3),
  ];
  const { centre, radius, positions } = placed(
    Float64Array.from(thinned(frames, OUTLINE_FRAMES).flatMap((frame) => somePoints(result.meshAt(frame)))),
  );
  const at = (frame: number) => {
    const scene = sceneOf(result.meshAt(frame), options);
    return {
      ...scene,
      centre,
      radius,
      positions: scene.positions.map(
        (value, k) => (scene.centre[k % 3] + scene.radius * value - centre[k % 3]) / radius,
      ),
    };
  };
  return { at, outline: positions };
}

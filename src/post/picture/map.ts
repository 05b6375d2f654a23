// A map of a sphere as a scene. Its triangles are those of a grid of latitudes and longitudes, and not the nodes' own, so none
// straddles the seam or a pole: both sides of the seam, and all the points of a pole, are vertices with interpolated values.
import { pointsFrom } from "../../geometry/vec3.js";
import type { StoredMesh } from "../../io/result/mesh.js";
import { applyRows } from "../../linalg/sparse.js";
import { interpolation } from "../../operators/interpolate/index.js";
import { pointOnGlobe } from "../globe.js";
import { sphereOf } from "../sphere.js";
import { type ProjectionName, projectionNamed } from "./projections.js";
import type { Scene } from "./scene-contract.js";

/** From pole to pole the grid has at least this many cells, so that the map's outline is smooth. */
const FEWEST_ROWS = 90;
/** It has at most this many, as each grid point costs an interpolation. Between the limits, a cell is half a spacing. */
const MOST_ROWS = 360;

function trianglesOfGrid(columns: number, rows: number): Int32Array {
  const corners = [0, 1, columns + 2, 0, columns + 2, columns + 1];
  return new Int32Array(6 * columns * rows).map((_, k) => {
    const cell = Math.floor(k / 6);
    return cell + Math.floor(cell / columns) + corners[k % 6];
  });
}

/** Quadratic interpolation is as much as a picture shows. */
export function mapScene(mesh: StoredMesh, name: ProjectionName, mostVertices = Infinity): Scene {
  const { latitudes, place } = projectionNamed(name);
  const { radius, spacing } = sphereOf(mesh, "a map", "Leave the projection out.");
  const [south, north] = latitudes;
  const aspect = (north - south) / (2 * Math.PI);
  const wanted = 2 * Math.max(FEWEST_ROWS, Math.min(MOST_ROWS, Math.ceil((2 * Math.PI) / spacing)));
  const columns = Math.min(wanted, Math.floor(Math.sqrt(mostVertices / aspect) - 1 / aspect));
  const rows = Math.floor(columns * aspect);
  const count = (columns + 1) * (rows + 1);
  const lonOf = (vertex: number) => Math.PI * ((2 * (vertex % (columns + 1))) / columns - 1);
  const latOf = (vertex: number) => south + (north - south) * (Math.floor(vertex / (columns + 1)) / rows);
  const points = pointsFrom(count, (vertex) => pointOnGlobe(lonOf(vertex), latOf(vertex), radius));
  const weights = interpolation({ ...mesh.sampling(), degree: 2 }, points);
  return {
    positions: Float32Array.from(pointsFrom(count, (vertex) => place(lonOf(vertex), latOf(vertex)))),
    centre: [0, 0, 0],
    radius: 1,
    normals: new Float32Array(3 * count).map((_, k) => Number(k % 3 === 2)),
    triangles: trianglesOfGrid(columns, rows),
    facing: [0, 0, 1],
    nodes: new Int32Array(count).fill(-1),
    map: { projection: name, points },
    coarser: (most) => mapScene(mesh, name, most),
    sample: (values) => applyRows(weights, values),
  };
}

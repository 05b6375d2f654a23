// Where the arrows of a vector field stand on a scene, and what they show. Pictures and the viewer share this.
import { faceNormal, minus, norm, plus, pointAt, times, unit, type Vec3 } from "../../geometry/vec3.js";
import { anglesOf } from "../globe.js";
import { projectionNamed, vectorOnMap } from "./projections.js";
import type { Scene } from "./scene-contract.js";

export type Ground = Pick<Scene, "positions" | "triangles" | "map">;

/** The middle of an arrow: a point of a triangle, with the shares of its corners. */
export interface Site {
  position: Vec3;
  normal: Vec3;
  corners: readonly number[];
  shares: Vec3;
}

/** A vector field in one frame. */
export interface Arrows {
  name: string;
  /** Its components at the scene's vertices. */
  columns: readonly Float64Array[];
  /** The magnitude that the longest arrow stands for. */
  largest: number;
}

/** Between arrows, in radii of the scene. A curved or sliced one is foreshortened, and so has them further apart. */
export const usualSpacing = (isFlat: boolean) => (isFlat ? 0.075 : 0.11);
/** The length of the longest arrow, in spacings. */
export const LONGEST = 0.95;
/** Where two lattices meet, sites are at least this many spacings apart. */
const CLOSEST = 0.75;

/** The points of a triangle that lie over a hexagonal lattice, in the coordinate plane that the triangle faces most. */
function* latticeOn({ positions, triangles }: Ground, face: number, spacing: number): Generator<Vec3> {
  const normal = faceNormal(positions, triangles, face).map(Math.abs);
  const axis = normal.indexOf(Math.max(...normal));
  const [xs, ys] = [1, 2].map((turn) =>
    [0, 1, 2].map((k) => positions[3 * triangles[3 * face + k] + ((axis + turn) % 3)]),
  );
  const [bx, by, cx, cy] = [xs[1] - xs[0], ys[1] - ys[0], xs[2] - xs[0], ys[2] - ys[0]];
  const [area, rise] = [bx * cy - cx * by, (spacing * Math.sqrt(3)) / 2];
  for (let row = Math.ceil(Math.min(...ys) / rise); row * rise <= Math.max(...ys); row++) {
    const shift = (row & 1) / 2;
    for (let at = Math.ceil(Math.min(...xs) / spacing - shift) + shift; at * spacing <= Math.max(...xs); at++) {
      const [x, y] = [at * spacing - xs[0], row * rise - ys[0]];
      const [forB, forC] = [(x * cy - y * cx) / area, (y * bx - x * by) / area];
      if (forB >= -1e-9 && forC >= -1e-9 && forB + forC <= 1 + 1e-9) yield [1 - forB - forC, forB, forC];
    }
  }
}

/** Keeps points apart. It claims a point, and says so, unless an earlier one is nearer than `gap`, which is at most `cell`. */
function claimer(cell: number): (point: Vec3, gap: number) => boolean {
  const width = 2 * Math.ceil(1 / cell) + 5;
  const keyOf = (point: Vec3) => point.reduce((key, value) => key * width + Math.floor(value / cell), 0);
  const around = [-1, 0, 1].flatMap((i) =>
    [-1, 0, 1].flatMap((j) => [-1, 0, 1].map((k) => (i * width + j) * width + k)),
  );
  // Each point is listed in its own cell and in the 26 around it, so that a query looks into one.
  const cells = new Map<number, Vec3[]>();
  return (point, gap) => {
    const key = keyOf(point);
    if (cells.get(key)?.some((other) => norm(minus(point, other)) < gap)) return false;
    for (const step of around) cells.set(key + step, [...(cells.get(key + step) ?? []), point]);
    return true;
  };
}

const blend = (shares: Vec3, [a, b, c]: readonly Vec3[]) => plus(plus(times(a, shares[0]), b, shares[1]), c, shares[2]);

/** Sites about `spacing` apart, however the nodes lie. Parts too narrow for the lattice, such as a curve, get them mid-triangle. */
export function sitesOn(ground: Ground, spacing: number): Site[] {
  const { positions, triangles } = ground;
  const [sites, claim]: [Site[], ReturnType<typeof claimer>] = [[], claimer(spacing)];
  const offer = (face: number, shares: Vec3, gap: number) => {
    const corners = [...triangles.subarray(3 * face, 3 * face + 3)];
    const places = corners.map((corner) => pointAt(positions, corner));
    const position = blend(shares, places);
    if (claim(position, gap * spacing))
      sites.push({ position, normal: unit(faceNormal(positions, triangles, face)), corners, shares });
  };
  for (let face = 0; face < triangles.length / 3; face++)
    for (const shares of latticeOn(ground, face, spacing)) offer(face, shares, CLOSEST);
  for (let face = 0; face < triangles.length / 3; face++) offer(face, [1 / 3, 1 / 3, 1 / 3], 1);
  return sites;
}

/** The vector at a site in the scene's axes, from its components at the vertices. */
export function vectorAt({ map }: Ground, { corners, shares }: Site, columns: readonly ArrayLike<number>[]): Vec3 {
  const atSite = (valueAt: (vertex: number) => Vec3) => blend(shares, corners.map(valueAt));
  const vector = atSite((vertex) => [columns[0][vertex], columns[1]?.[vertex] ?? 0, columns[2]?.[vertex] ?? 0]);
  if (!map) return vector;
  const [lon, lat] = anglesOf(atSite((vertex) => pointAt(map.points, vertex)));
  return vectorOnMap(projectionNamed(map.projection), lon, lat, vector);
}

// Map projections of the unit sphere, with their graticules. Angles are in radians.
import { unknownName } from "../../core/suggest.js";
import { dot, minus, norm, plus, times, unit, type Vec3 } from "../../geometry/vec3.js";
import { compassAt, DEGREE } from "../globe.js";

export type ProjectionName = "equirectangular" | "mollweide" | "north-pole" | "south-pole";

export interface Projection {
  /** The least and the greatest latitude that it shows. */
  latitudes: readonly [number, number];
  /** A place on the map. The map is centred in the plane z = 0, and fits into the unit circle. */
  place(lon: number, lat: number): Vec3;
}

const QUARTER = Math.PI / 2;

/** The root of 2 theta + sin(2 theta) = pi sin(lat). It is triple at the poles, where Newton's method is slow, so this bisects. */
function mollweideAngle(lat: number): number {
  const target = Math.PI * Math.sin(lat);
  let theta = 0;
  for (let step = QUARTER / 2; step > 1e-13; step /= 2)
    theta += 2 * theta + Math.sin(2 * theta) < target ? step : -step;
  return theta;
}

/** A stereographic view of a hemisphere from outside, with the meridian 0 downwards from the north pole, or upwards from the south. */
const polar = (sign: number): Projection => ({
  latitudes: sign > 0 ? [0, QUARTER] : [-QUARTER, 0],
  place: (lon, lat) => times([Math.sin(lon), -sign * Math.cos(lon), 0], Math.tan((QUARTER - sign * lat) / 2)),
});

const PROJECTIONS: Record<ProjectionName, Projection> = {
  equirectangular: {
    latitudes: [-QUARTER, QUARTER],
    place: (lon, lat) => times([lon, lat, 0], 1 / Math.hypot(Math.PI, QUARTER)),
  },
  mollweide: {
    latitudes: [-QUARTER, QUARTER],
    place(lon, lat) {
      const theta = mollweideAngle(lat);
      return [(lon / Math.PI) * Math.cos(theta), Math.sin(theta) / 2, 0];
    },
  },
  "north-pole": polar(1),
  "south-pole": polar(-1),
};

export function projectionNamed(name: string): Projection {
  if (Object.hasOwn(PROJECTIONS, name)) return PROJECTIONS[name as ProjectionName];
  throw unknownName("projection", name, Object.keys(PROJECTIONS));
}

/** The step of the differences that give a projection's Jacobian. They are taken at least ten steps from a pole. */
const STEP = 1e-4;

/**
 * A vector of the sphere on the map. It points where a particle that it carries would move on the map, and keeps the length of its
 * tangential part. The direction is J (east / cos(lat), north), with J the Jacobian by longitude and latitude.
 */
export function vectorOnMap({ place }: Projection, lon: number, latitude: number, vector: Vec3): Vec3 {
  const lat = Math.sign(latitude) * Math.min(Math.abs(latitude), QUARTER - 10 * STEP);
  const compass = compassAt(lon, lat);
  const [east, north] = [dot(vector, compass.east), dot(vector, compass.north)];
  const byLon = minus(place(lon + STEP, lat), place(lon - STEP, lat));
  const byLat = minus(place(lon, lat + STEP), place(lon, lat - STEP));
  const direction = plus(times(byLon, east / Math.cos(lat)), byLat, north);
  return norm(direction) > 0 ? times(unit(direction), Math.hypot(east, north)) : direction;
}

export interface GraticuleLine {
  points: Vec3[];
  /** Its angle in words, which belongs beside `at`, in the direction `outward`. */
  label?: { text: string; at: Vec3; outward: Vec3 };
}

const degreesFrom = (first: number, last: number, step: number) =>
  Array.from({ length: Math.round((last - first) / step) + 1 }, (_, k) => first + k * step);

const inWords = (degrees: number, [below, above]: string) =>
  `${Math.abs(degrees)}°${degrees % 180 === 0 ? "" : degrees < 0 ? below : above}`;

/** The parallels and meridians at every 30 degrees. A line is labelled where it ends on the map's edge, apart from the others. */
export function graticuleOf({ latitudes, place }: Projection): GraticuleLine[] {
  const [south, north] = latitudes.map((lat) => Math.round(lat / DEGREE));
  const at = (lon: number, lat: number) => place(lon * DEGREE, lat * DEGREE);
  const isApart = (a: Vec3, b: Vec3) => norm(minus(a, b)) > 1e-3;
  const parallels = degreesFrom(south, north, 30).map((lat) => {
    const points = degreesFrom(-180, 180, 2).map((lon) => at(lon, lat));
    const [dx, dy] = unit(minus(at(-180, Math.min(north, lat + 1)), at(-180, Math.max(south, lat - 1))));
    const label = { text: inWords(lat, "SN"), at: points[0], outward: [-dy, dx, 0] as Vec3 };
    return { points, label: isApart(at(-180, lat), at(180, lat)) ? label : undefined };
  });
  const edge = north === 0 ? north : south;
  const meridians = degreesFrom(-180, 180, 30).map((lon) => {
    const outward: Vec3 = edge === 0 ? at(lon, edge) : [0, -1, 0];
    const isLabelled = lon % 60 === 0 && isApart(at(0, edge), at(90, edge)) && (edge !== 0 || lon > -180);
    return {
      points: degreesFrom(south, north, 1).map((lat) => at(lon, lat)),
      label: isLabelled ? { text: inWords(lon, "WE"), at: at(lon, edge), outward } : undefined,
    };
  });
  return [...parallels, ...meridians];
}

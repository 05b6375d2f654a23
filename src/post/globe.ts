// Latitude and longitude on a sphere about the origin, with the pole on z, as expressions have them. Angles are in radians.
import type { Vec3 } from "../geometry/vec3.js";

export const DEGREE = Math.PI / 180;

export function pointOnGlobe(lon: number, lat: number, radius = 1): Vec3 {
  return [radius * Math.cos(lat) * Math.cos(lon), radius * Math.cos(lat) * Math.sin(lon), radius * Math.sin(lat)];
}

export const anglesOf = ([x, y, z]: Vec3): [lon: number, lat: number] => [
  Math.atan2(y, x),
  Math.atan2(z, Math.hypot(x, y)),
];

/** The unit vectors at a place. At a pole they are the limits along the meridian `lon`. */
export function compassAt(lon: number, lat: number): Record<"east" | "north" | "up", Vec3> {
  return {
    east: [-Math.sin(lon), Math.cos(lon), 0],
    north: pointOnGlobe(lon, lat + Math.PI / 2),
    up: pointOnGlobe(lon, lat),
  };
}

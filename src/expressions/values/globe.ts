// Latitude and longitude about the origin, with the pole on z, and the unit vectors along them.
import { add, apply, constant, length, multiply, negate, POSITION, select, type Triple, ZERO } from "../scalar.js";
import { Vector } from "./tensors.js";
import type { Value } from "./value.js";

/** The angles have no derivative at a pole. A node there takes them this far, in radians, down the meridian 0. */
const OFF_POLE = 1e-6;

export function globeNames([exactX, y, z]: Triple = POSITION): [string, Value][] {
  const shift = multiply(constant(OFF_POLE), apply("abs", z));
  const isPole = apply("less", length([exactX, y, ZERO]), multiply(constant(0.1), shift));
  const x = add(exactX, select(isPole, shift, ZERO));
  const lat = apply("atan2", z, length([x, y, ZERO]));
  const lon = apply("atan2", y, x);
  const [sinLat, cosLat, sinLon, cosLon] = [lat, lon].flatMap((angle) => [apply("sin", angle), apply("cos", angle)]);
  return [
    ["lat", lat],
    ["lon", lon],
    ["east", Vector.covariant([negate(sinLon), cosLon, ZERO])],
    ["north", Vector.covariant([negate(multiply(sinLat, cosLon)), negate(multiply(sinLat, sinLon)), cosLat])],
  ];
}

import Delaunator from "delaunator";
import { z } from "zod";
import { defineGeometry } from "../contract.js";
import { dot, pointAt, pointsFrom, tangentsOf, type Vec3 } from "../vec3.js";
import { samplingOptions } from "./options.js";

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

function onSphere(height: number, longitude: number): Vec3 {
  const ring = Math.sqrt(1 - height * height);
  return [ring * Math.cos(longitude), ring * Math.sin(longitude), height];
}

export function fibonacciPoint(index: number, count: number): Vec3 {
  return onSphere(1 - (2 * index + 1) / count, index * GOLDEN_ANGLE);
}

/**
 * The Delaunay triangles of points on the unit sphere. Stereographic projection from the first point keeps circles
 * circles, so they are those of the projected points, plus a fan from the first point to the plane's convex hull.
 */
function triangulate(points: Float64Array): Int32Array {
  const pole = pointAt(points, 0);
  const tangents = tangentsOf(pole);
  const plane = new Float64Array(2 * (points.length / 3 - 1)).map((_, k) => {
    const point = pointAt(points, 1 + (k >> 1));
    return dot(point, tangents[k & 1]) / (1 - dot(point, pole));
  });
  const { triangles, hull } = new Delaunator(plane);
  const all = new Int32Array(triangles.length + 3 * hull.length);
  all.set(triangles);
  hull.forEach((point, k) => {
    all.set([-1, hull[(k + 1) % hull.length], point], triangles.length + 3 * k);
  });
  return all.map((point) => point + 1);
}

export const sphere = defineGeometry({
  name: "sphere",
  summary: "A sphere about the origin, with Fibonacci nodes",
  options: { ...samplingOptions, radius: z.number().positive().default(1) },
  create({ nodes: count, sampling, radius }, { random }) {
    const points = pointsFrom(count, (i) =>
      sampling === "uniform" ? fibonacciPoint(i, count) : onSphere(2 * random() - 1, 2 * Math.PI * random()),
    );
    return {
      nodes: points.map((coordinate) => radius * coordinate),
      triangles: triangulate(points),
      levelSet: "x^2 + y^2 + z^2",
      area: 4 * Math.PI * radius ** 2,
    };
  },
});

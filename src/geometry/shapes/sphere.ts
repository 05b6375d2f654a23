// The sphere, the hemisphere and the spherical shell.
import Delaunator from "delaunator";
import { z } from "zod";
import { StippleError } from "../../core/errors.js";
import { defineGeometry } from "../contract.js";
import { invalidDomain } from "../domain/region.js";
import { Edges } from "../edges.js";
import { dot, plus, pointAt, pointsFrom, tangentsOf, unit, type Vec3 } from "../vec3.js";
import { MAX_NODES, nodeCount, samplingOptions } from "./options.js";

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

/** The corners of an icosahedron whose sides are halved again and again: 10 * 4^k + 2 of them. */
function icosahedral(count: number): Float64Array {
  const halvings = Math.log2((count - 2) / 10) / 2;
  if (!Number.isInteger(halvings)) {
    const [below, above] = [Math.floor, Math.ceil].map((round) => 10 * 4 ** round(halvings) + 2);
    throw new StippleError("INVALID_VALUE", `no icosahedral set has ${count} nodes`, {
      remedy: `Give ${below} or ${above}.`,
    });
  }
  let points = pointsFrom(12, (k) =>
    k < 10 ? onSphere((-1) ** k / Math.sqrt(5), (k * Math.PI) / 5) : onSphere((-1) ** k, 0),
  );
  while (points.length < 3 * count) {
    const [old, edges] = [points, new Edges(triangulate(points), points.length / 3)];
    const middleOf = (edge: number) => unit(plus(pointAt(old, edges.end(edge, 0)), pointAt(old, edges.end(edge, 1))));
    points = pointsFrom(edges.vertexCount + edges.count, (k) =>
      k < edges.vertexCount ? pointAt(old, k) : middleOf(k - edges.vertexCount),
    );
  }
  return points;
}

const radius = z.number().positive().default(1);
const sampling = z
  .enum(["uniform", "random", "icosahedral"])
  .default("uniform")
  .describe("Fibonacci nodes, random ones, or 10*4^k + 2 from an icosahedron");

export const sphere = defineGeometry({
  name: "sphere",
  summary: "A sphere about the origin, with Fibonacci nodes",
  options: { ...samplingOptions, sampling, radius },
  create({ nodes: count, sampling, radius }, { random }) {
    const pointOf = (i: number) =>
      sampling === "uniform" ? fibonacciPoint(i, count) : onSphere(2 * random() - 1, 2 * Math.PI * random());
    const points = sampling === "icosahedral" ? icosahedral(count) : pointsFrom(count, pointOf);
    return {
      nodes: points.map((coordinate) => radius * coordinate),
      triangles: triangulate(points),
      levelSet: "x^2 + y^2 + z^2",
      area: 4 * Math.PI * radius ** 2,
    };
  },
});

export const hemisphere = defineGeometry({
  name: "hemisphere",
  summary: "The half of a sphere where z >= 0; its boundary is edge",
  options: { ...samplingOptions, radius },
  create({ nodes: count, sampling, radius }, { random }) {
    const spacing = Math.sqrt((2 * Math.PI) / count);
    const onEdge = Math.round((2 * Math.PI) / (1.07 * spacing));
    const inside = count - onEdge;
    const lowest = (sampling === "uniform" ? 0.5 : 0.3) * spacing;
    const points = pointsFrom(count, (i) => {
      if (i >= inside) return onSphere(0, (2 * Math.PI * (i - inside)) / onEdge);
      const [depth, longitude] =
        sampling === "uniform" ? [(i + 0.5) / inside, i * GOLDEN_ANGLE] : [random(), 2 * Math.PI * random()];
      return onSphere(1 - depth * (1 - lowest), longitude);
    });
    // Seen from the south pole, the half sphere is a disk.
    const plane = new Float64Array(2 * count).map(
      (_, k) => points[3 * (k >> 1) + (k & 1)] / (1 + points[3 * (k >> 1) + 2]),
    );
    return {
      nodes: points.map((coordinate) => radius * coordinate),
      triangles: new Delaunator(plane).triangles,
      levelSet: "x^2 + y^2 + z^2",
      area: 2 * Math.PI * radius ** 2,
    };
  },
});

export const sphericalShell = defineGeometry({
  name: "spherical-shell",
  summary: "A sphere's nodes on stacked levels, for thin shells; its boundaries are inner and outer",
  options: {
    nodes: nodeCount.default(2000).describe("on each level"),
    sampling,
    levels: z.int().min(6).max(1000).default(12).describe("equally spaced, the inner and the outer radius among them"),
    inner: z.number().positive().default(0.5),
    outer: z.number().positive().default(1),
  },
  create({ nodes, sampling, levels, inner, outer }, context) {
    if (inner >= outer) throw invalidDomain("the shell is empty", "Make inner smaller than outer.");
    if (nodes * levels > MAX_NODES)
      throw invalidDomain(`that makes ${nodes * levels} nodes`, `Use at most ${MAX_NODES} in all.`);
    const radii = new Float64Array(levels).map((_, level) => inner + ((outer - inner) * level) / (levels - 1));
    return { ...sphere.create({ nodes, sampling, radius: 1 }, context), radii };
  },
});

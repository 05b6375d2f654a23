import Delaunator from "delaunator";
import { z } from "zod";
import { StippleError } from "../../core/errors.js";
import { defineGeometry } from "../contract.js";
import { pointsFrom } from "../vec3.js";
import { samplingOptions } from "./options.js";

const TURN = 2 * Math.PI;

/** The shortest vector of the plane lattice spanned by a and b (Lagrange's reduction). */
function shortestVector(a: number[], b: number[]): number {
  const squared = a[0] ** 2 + a[1] ** 2;
  const multiple = Math.round((a[0] * b[0] + a[1] * b[1]) / squared);
  const reduced = [b[0] - multiple * a[0], b[1] - multiple * a[1]];
  return reduced[0] ** 2 + reduced[1] ** 2 < squared ? shortestVector(reduced, a) : Math.sqrt(squared);
}

/**
 * Uniform nodes are the lattice (i / N, i g / N) mod 1, in coordinates that preserve area: the torus's counterpart of
 * Fibonacci nodes. This picks the g that keeps them farthest apart, from the inner equator to the outer one.
 */
function bestGenerator(count: number, major: number, minor: number): number {
  const radii = [-1, -0.5, 0, 0.5, 1].map((side) => major + side * minor);
  const spacing = (g: number) =>
    Math.min(...radii.map((r) => shortestVector([(minor * major) / r / count, (r * g) / count], [0, r])));
  const first = Math.max(1, Math.round(0.382 * count) - 1000);
  const candidates = Array.from({ length: Math.min(2000, Math.floor(count / 2)) }, (_, k) => first + k);
  const spacings = candidates.map(spacing);
  return candidates[spacings.indexOf(Math.max(...spacings))];
}

/** The tube angle p in [0, 2 pi) below which lies this fraction of the area: p + ratio sin p = 2 pi fraction. */
function tubeAngle(fraction: number, ratio: number): number {
  let [low, high] = [0, TURN];
  for (let halving = 0; halving < 52; halving++) {
    const middle = (low + high) / 2;
    if (middle + ratio * Math.sin(middle) < TURN * fraction) low = middle;
    else high = middle;
  }
  return low;
}

/** Delaunay triangles of points in a rectangle whose opposite sides are joined. */
function periodicTriangles(points: readonly number[][], width: number, height: number): number[] {
  const margin = 8 * Math.sqrt((width * height) / points.length);
  const plane: number[] = [];
  const images: { point: number; isHome: boolean }[] = [];
  points.forEach(([u, v], point) => {
    for (let tile = 0; tile < 9; tile++) {
      const [x, y] = [u + ((tile % 3) - 1) * width, v + (Math.floor(tile / 3) - 1) * height];
      if (x < -margin || x > width + margin || y < -margin || y > height + margin) continue;
      plane.push(x, y);
      images.push({ point, isHome: tile === 4 });
    }
  });
  const { triangles } = new Delaunator(plane);
  const kept: number[] = [];
  for (let k = 0; k < triangles.length; k += 3) {
    // Of a triangle's images, keep the one whose lowest-numbered corner lies in the rectangle itself.
    const [a, b, c] = [0, 1, 2].map((corner) => images[triangles[k + corner]]).sort((p, q) => p.point - q.point);
    if (a.isHome && a.point < b.point && b.point < c.point) kept.push(a.point, b.point, c.point);
  }
  return kept;
}

export const torus = defineGeometry({
  name: "torus",
  summary: "A torus about the z axis",
  options: {
    ...samplingOptions,
    major: z.number().positive().default(1).describe("radius of the tube's centre line"),
    minor: z
      .number()
      .positive()
      .default(1 / 3)
      .describe("radius of the tube"),
  },
  create({ nodes: count, sampling, major, minor }, { random }) {
    const ratio = minor / major;
    if (ratio >= 1) {
      const remedy = "Make minor smaller than major.";
      throw new StippleError("GEOMETRY_INVALID", `a torus with minor ${minor} and major ${major} has no hole`, {
        remedy,
      });
    }
    // About eight nodes around the tube; with fewer, triangles would cut through it.
    const least = Math.ceil(64 / ratio);
    if (count < least) {
      throw new StippleError("GEOMETRY_INVALID", `${count} nodes cannot cover this torus`, {
        remedy: `Use at least ${least}.`,
      });
    }
    const generator = bestGenerator(count, major, minor);
    const angles = Array.from({ length: count }, (_, i) => {
      const [along, around] =
        sampling === "uniform" ? [((i * generator) % count) / count, i / count] : [random(), random()];
      return [TURN * along, tubeAngle(around, ratio)];
    });
    // In the conformal coordinate, the integral of minor dp / (major + minor cos p), Delaunay triangles are well shaped.
    const stretch = ratio / Math.sqrt(1 - ratio * ratio);
    const conformal = (p: number) =>
      2 * stretch * Math.atan2(Math.sqrt(1 - ratio) * Math.sin(p / 2), Math.sqrt(1 + ratio) * Math.cos(p / 2));
    // A slight warp keeps four lattice points off one circle, where two images of a cell might pick different diagonals.
    const plane = angles.map(([azimuth, p]) => [azimuth + (1e-6 * random()) / Math.sqrt(count), conformal(p)]);
    return {
      nodes: pointsFrom(count, (i) => {
        const [azimuth, p] = angles[i];
        const radius = major + minor * Math.cos(p);
        return [radius * Math.cos(azimuth), radius * Math.sin(azimuth), minor * Math.sin(p)];
      }),
      triangles: periodicTriangles(plane, TURN, TURN * stretch),
      levelSet: `(sqrt(x^2 + y^2) - ${major})^2 + z^2`,
      area: TURN * TURN * major * minor,
    };
  },
});

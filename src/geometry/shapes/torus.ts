// The torus and the half torus.
import Delaunator from "delaunator";
import { z } from "zod";
import { StippleError } from "../../core/errors.js";
import type { OptionsOf } from "../../core/plugin.js";
import { defineGeometry, type Shape } from "../contract.js";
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

/** Delaunay triangles of points in a rectangle whose top and bottom are joined, and if `isRing` its other sides too. */
function periodicTriangles(points: readonly number[][], width: number, height: number, isRing: boolean): number[] {
  const margin = 8 * Math.sqrt((width * height) / points.length);
  const plane: number[] = [];
  const images: { point: number; isOriginal: boolean }[] = [];
  points.forEach(([u, v], point) => {
    for (let tile = 0; tile < 9; tile++) {
      const x = u + ((tile % 3) - 1) * width;
      const y = v + (Math.floor(tile / 3) - 1) * height;
      if ((!isRing && tile % 3 !== 1) || x < -margin || x > width + margin || y < -margin || y > height + margin)
        continue;
      plane.push(x, y);
      images.push({ point, isOriginal: tile === 4 });
    }
  });
  const { triangles } = new Delaunator(plane);
  const kept: number[] = [];
  for (let k = 0; k < triangles.length; k += 3) {
    // Of a triangle's images, keep the one whose lowest-numbered corner lies in the rectangle itself.
    const [a, b, c] = [0, 1, 2].map((corner) => images[triangles[k + corner]]).sort((p, q) => p.point - q.point);
    if (a.isOriginal && a.point < b.point && b.point < c.point) kept.push(a.point, b.point, c.point);
  }
  return kept;
}

const torusOptions = {
  ...samplingOptions,
  major: z.number().positive().default(1).describe("radius of the tube's centre line"),
  minor: z
    .number()
    .positive()
    .default(1 / 3)
    .describe("radius of the tube"),
};
type Options = OptionsOf<typeof torusOptions>;

/** The azimuth and the tube angle of each node of a whole torus. */
function anglesOn({ nodes: count, sampling, major, minor }: Options, random: () => number): number[][] {
  const refuse = (reason: string, remedy: string) => new StippleError("GEOMETRY_INVALID", reason, { remedy });
  if (minor >= major)
    throw refuse(`a torus with minor ${minor} and major ${major} has no hole`, "Make minor smaller than major.");
  // About eight nodes around the tube; with fewer, triangles would cut through it.
  const least = Math.ceil((64 * major) / minor);
  if (count < least) throw refuse(`${count} nodes cannot cover this torus`, `Use at least ${least}.`);
  const generator = bestGenerator(count, major, minor);
  return Array.from({ length: count }, (_, i) => {
    const [along, around] =
      sampling === "uniform" ? [((i * generator) % count) / count, i / count] : [random(), random()];
    return [TURN * along, tubeAngle(around, minor / major)];
  });
}

/** The torus from the azimuth 0 to `arc`. */
function tubeThrough(angles: readonly number[][], { major, minor }: Options, arc: number, random: () => number): Shape {
  // In the conformal coordinate, the integral of minor dp / (major + minor cos p), Delaunay triangles are well shaped.
  const ratio = minor / major;
  const stretch = ratio / Math.sqrt(1 - ratio * ratio);
  const conformal = (p: number) =>
    2 * stretch * Math.atan2(Math.sqrt(1 - ratio) * Math.sin(p / 2), Math.sqrt(1 + ratio) * Math.cos(p / 2));
  // A slight warp keeps four lattice points off one circle, where two images of a cell might pick different diagonals.
  const warped = (azimuth: number) =>
    arc < TURN && azimuth % arc === 0 ? azimuth : azimuth + (1e-6 * random()) / Math.sqrt(angles.length);
  const plane = angles.map(([azimuth, p]) => [warped(azimuth), conformal(p)]);
  return {
    nodes: pointsFrom(angles.length, (i) => {
      const [azimuth, p] = angles[i];
      const radius = major + minor * Math.cos(p);
      return [radius * Math.cos(azimuth), azimuth === Math.PI ? 0 : radius * Math.sin(azimuth), minor * Math.sin(p)];
    }),
    triangles: periodicTriangles(plane, arc, TURN * stretch, arc === TURN),
    levelSet: `(sqrt(x^2 + y^2) - ${major})^2 + z^2`,
    area: arc * TURN * major * minor,
  };
}

export const torus = defineGeometry({
  name: "torus",
  summary: "A torus about the z axis",
  options: torusOptions,
  create: (options, { random }) => tubeThrough(anglesOn(options, random), options, TURN, random),
});

export const halfTorus = defineGeometry({
  name: "half-torus",
  summary: "The half of a torus where y >= 0; its boundary is edge",
  options: torusOptions,
  create(options, { random }) {
    const { nodes: count, sampling, major, minor } = options;
    const spacing = Math.sqrt((Math.PI * TURN * major * minor) / count);
    const onRing = Math.round((TURN * minor) / (1.07 * spacing));
    const margin = (sampling === "uniform" ? 0.5 : 0.3) * spacing;
    const inside = anglesOn({ ...options, nodes: 2 * (count - onRing) }, random).filter(
      ([azimuth, p]) => (major + minor * Math.cos(p)) * Math.sin(azimuth) > margin,
    );
    const rings = [0, Math.PI].flatMap((azimuth) =>
      Array.from({ length: onRing }, (_, k) => [azimuth, (TURN * k) / onRing]),
    );
    return tubeThrough([...inside, ...rings], options, Math.PI, random);
  },
});

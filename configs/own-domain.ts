// A domain of your own: a stadium, which is a rectangle with a half disk at each end.
// You describe it as a Region, and sampleRegion checks that description and fills it with nodes.
import {
  defineGeometry,
  divideCurve,
  fillOptions,
  type Region,
  sampleRegion,
  type Vec3,
  type WallPoint,
  z,
} from "stipple-pde/plugin";

/** The points within `radius` of the segment from (-half, 0) to (half, 0). */
function stadium(half: number, radius: number): Region {
  /** The wall point whose outward normal makes `angle` with the x axis, at `radius` from (x, 0). */
  const around = (x: number, angle: number) => ({
    point: [x + radius * Math.cos(angle), radius * Math.sin(angle), 0] as Vec3,
    normal: [Math.cos(angle), Math.sin(angle), 0] as Vec3,
  });
  // The sides in order around the wall. Each is a curve in s, from 0 to 1, and ends where the next one starts.
  const sides = [
    { name: "bottom", at: (s: number) => around(half * (2 * s - 1), -Math.PI / 2) },
    { name: "right", at: (s: number) => around(half, Math.PI * (s - 0.5)) },
    { name: "top", at: (s: number) => around(half * (1 - 2 * s), Math.PI / 2) },
    { name: "left", at: (s: number) => around(-half, Math.PI * (s + 0.5)) },
  ];
  return {
    dimension: 2,
    low: [-half - radius, -radius, 0],
    high: [half + radius, radius, 0],
    measure: 4 * half * radius + Math.PI * radius ** 2,
    // The distance to the wall: positive inside, and negative outside.
    depth: ([x, y]) => radius - Math.hypot(Math.max(Math.abs(x) - half, 0), y),
    wall(spacing) {
      // Where two sides meet, both list the same point object, which makes it one node.
      const starts = sides.map(({ at }) => at(0).point);
      return sides.flatMap(({ name, at }, k) =>
        divideCurve((s) => at(s).point, 1000, spacing).map((s): WallPoint => {
          const { point, normal } = at(s);
          return { name, normal, point: s === 0 || s === 1 ? starts[(k + s) % sides.length] : point };
        }),
      );
    },
  };
}

export default defineGeometry({
  name: "stadium",
  summary: "A rectangle with round ends; its sides are bottom, right, top and left",
  options: {
    length: z.number().positive().default(2).describe("of the straight sides"),
    radius: z.number().positive().default(1).describe("of the ends"),
    ...fillOptions, // nodes, spacing and sampling, as on a built-in domain
  },
  create: ({ length, radius, ...fill }, context) => sampleRegion(stadium(length / 2, radius), fill, context),
});

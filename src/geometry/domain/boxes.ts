// Intervals, rectangles and boxes. The wall of each is made of boxes of one dimension less.
import { minus, plus, pointAt, type Vec3 } from "../vec3.js";
import { densityOf, fill } from "./fill.js";
import { type Corner, divideCurve, type Region, type Spacing, WALL_STRETCH, type WallPoint } from "./region.js";

/** A graded spacing is sampled at this many points along an edge. More follow a steeper grading, at a cost in time. */
const EDGE_SAMPLES = 4000;

const SIDES = [
  ["left", "right"],
  ["bottom", "top"],
  ["back", "front"],
];

/** A corner, an edge or a face: along each axis at its low end (0), at its high end (1), or spanning it (undefined). */
type BoxFace = (0 | 1 | undefined)[];

export function boxRegion(dimension: number, low: Vec3, high: Vec3, periodic: readonly number[] = []): Region {
  const axes = [0, 1, 2].slice(0, dimension);
  const walled = axes.filter((axis) => !periodic.includes(axis));
  const widths = minus(high, low);
  const region: Region = {
    dimension,
    low,
    high,
    period: widths.map((width, axis) => (periodic.includes(axis) ? width : 0)) as Vec3,
    measure: axes.reduce((product, axis) => product * widths[axis], 1),
    corners: dimension === 2 && walled.length === 2 ? rectangleCorners(low, high) : [],
    depth: (point) =>
      walled.reduce((least, axis) => Math.min(least, point[axis] - low[axis], high[axis] - point[axis]), 1e300),
    wall(spacing, random) {
      const parts = walled.reduce<BoxFace[]>(
        (all, axis) => all.flatMap((part) => [part, part.with(axis, 0), part.with(axis, 1)]),
        [axes.map(() => undefined)],
      );
      const spanOf = (part: BoxFace) => axes.filter((axis) => part[axis] === undefined);
      const placed: { part: BoxFace; point: Vec3 }[] = [];
      // Corners come first, then edges, then faces, each of which is filled between the points placed on it so far.
      for (const part of parts.slice(1).sort((a, b) => spanOf(a).length - spanOf(b).length)) {
        const rim = placed.filter((other) => part.every((end, axis) => end === undefined || end === other.part[axis]));
        for (const point of pointsOn(
          region,
          part,
          rim.map((other) => other.point),
          spacing,
          random,
        ))
          placed.push({ part, point });
      }
      return placed.flatMap(({ part, point }) =>
        part.flatMap((end, axis) => (end === undefined ? [] : sideAt(point, axis, end))),
      );
    },
  };
  return region;
}

function rectangleCorners(low: Vec3, high: Vec3): Corner[] {
  return [low, high].flatMap(([x]) => [low, high].map(([, y]): Corner => ({ point: [x, y, 0], turn: Math.PI / 2 })));
}

function sideAt(point: Vec3, axis: number, end: number): WallPoint {
  return { point, name: SIDES[axis][end], normal: [0, 0, 0].with(axis, 2 * end - 1) as Vec3 };
}

/** The points within a part of a box, given those on its rim. */
function pointsOn(
  { low, high, period }: Region,
  part: BoxFace,
  rim: readonly Vec3[],
  spacing: Spacing,
  random: () => number,
): Vec3[] {
  const origin = low.map((value, axis) => (part[axis] === 1 ? high[axis] : value)) as Vec3;
  const span = [...part.keys()].filter((axis) => part[axis] === undefined);
  if (span.length === 0) return [origin];
  if (span.length === 1) {
    const at = (share: number) => plus(origin, minus(origin.with(span[0], high[span[0]]) as Vec3, origin), share);
    return divideCurve(at, EDGE_SAMPLES, spacing, 2)
      .slice(period?.[span[0]] ? 0 : 1, -1)
      .map(at);
  }
  // A face is filled as a rectangle in two coordinates, and then put back in its place.
  const flat = (point: Vec3): Vec3 => [point[span[0]], point[span[1]], 0];
  const raised = (point: Vec3) => origin.with(span[0], point[0]).with(span[1], point[1]) as Vec3;
  const face = boxRegion(
    2,
    flat(low),
    flat(high),
    [0, 1].filter((k) => period?.[span[k]]),
  );
  const density = densityOf(face, (point) => Math.sqrt(WALL_STRETCH) * spacing(raised(point)));
  const nodes = fill(
    face,
    rim.map((point) => sideAt(flat(point), 0, 0)),
    density,
    random,
  );
  return Array.from({ length: nodes.length / 3 - rim.length }, (_, k) => raised(pointAt(nodes, rim.length + k)));
}

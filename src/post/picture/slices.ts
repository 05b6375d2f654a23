// Planes through a domain, as triangles that end at its wall.
import { StippleError } from "../../core/errors.js";
import { short } from "../../core/format.js";
import { minus, plus, type Vec3 } from "../../geometry/vec3.js";

const NAMES = ["x", "y", "z"];
/** A plane's grid has at least this many cells along its longest side, so that its outline is smooth on few nodes. */
const FEWEST_CELLS = 60;
/**
 * It has at most this many, as each grid point costs an interpolation. Between the limits, a cell is half a spacing.
 */
const MOST_CELLS = 300;
/** A plane that lies in the wall still counts as inside, by this many spacings. */
const SLACK = 1e-6;

/** What is sliced. */
export interface Solid {
  bounds: { low: Vec3; high: Vec3 };
  /** Between nodes, where they are close. */
  spacing: number;
  /** How far outside a point lies, in spacings; negative inside. */
  beyond(point: Vec3): number;
}

export interface Plane {
  axis: number;
  at: number;
}

export interface Sheet {
  points: Vec3[];
  normals: Vec3[];
  triangles: number[];
}

/** "z=0.3"; or "z", through the middle; or several of these with commas. */
export function planesIn(text: string, { low, high }: Solid["bounds"]): Plane[] {
  return text.split(",").map((words) => {
    const [name, value, ...more] = words.split("=").map((word) => word.trim());
    const axis = NAMES.indexOf(name.toLowerCase());
    const at = value === undefined ? (low[axis] + high[axis]) / 2 : Number(value || Number.NaN);
    if (axis < 0 || Number.isNaN(at) || more.length > 0)
      throw new StippleError("USAGE", `"${words}" is not a slice`, {
        remedy: "Give x, y or z, perhaps with a place, as in z=0.3 or x,y=1.",
      });
    return { axis, at };
  });
}

/** Lays a grid over a plane, and cuts each of its triangles off at the wall. */
function addPlane(sheet: Sheet, { axis, at }: Plane, solid: Solid): void {
  const { low, high } = solid.bounds;
  const [a, b] = [(axis + 1) % 3, (axis + 2) % 3];
  const longest = Math.max(high[a] - low[a], high[b] - low[b]);
  const step = Math.max(longest / MOST_CELLS, Math.min(longest / FEWEST_CELLS, solid.spacing / 2));
  const [columns, rows] = [a, b].map((along) => Math.ceil((high[along] - low[along]) / step));
  const grid = Array.from({ length: (columns + 1) * (rows + 1) }, (_, k) => {
    const point: Vec3 = [at, at, at];
    point[a] = low[a] + ((high[a] - low[a]) * (k % (columns + 1))) / columns;
    point[b] = low[b] + ((high[b] - low[b]) * Math.floor(k / (columns + 1))) / rows;
    return { point, level: solid.beyond(point) - SLACK };
  });
  const vertices = new Map<number, number>();
  /** Where the side from an inner corner to an outer one meets the wall; or with both the same, that corner. */
  const vertexOf = (inner: number, outer: number) => {
    const [key, from, to] = [inner * grid.length + outer, grid[inner], grid[outer]];
    if (!vertices.has(key)) {
      const share = inner === outer ? 0 : from.level / (from.level - to.level);
      vertices.set(key, sheet.points.push(plus(from.point, minus(to.point, from.point), share)) - 1);
      sheet.normals.push(NAMES.map((_, along) => Number(along === axis)) as Vec3);
    }
    return vertices.get(key) as number;
  };
  const addClipped = (...corners: number[]) => {
    const polygon = corners.flatMap((corner, k) => {
      const next = corners[(k + 1) % 3];
      const [isIn, isNextIn] = [grid[corner].level <= 0, grid[next].level <= 0];
      const crossing = isIn === isNextIn ? [] : [isIn ? vertexOf(corner, next) : vertexOf(next, corner)];
      return isIn ? [vertexOf(corner, corner), ...crossing] : crossing;
    });
    for (let k = 2; k < polygon.length; k++) sheet.triangles.push(polygon[0], polygon[k - 1], polygon[k]);
  };
  for (let cell = 0; cell < columns * rows; cell++) {
    const first = cell + Math.floor(cell / columns);
    addClipped(first, first + 1, first + columns + 2);
    addClipped(first, first + columns + 2, first + columns + 1);
  }
}

export function sheetOf(planes: readonly Plane[], solid: Solid): Sheet {
  const sheet: Sheet = { points: [], normals: [], triangles: [] };
  for (const plane of planes) addPlane(sheet, plane, solid);
  if (sheet.triangles.length > 0) return sheet;
  const { axis } = planes[0];
  const { low, high } = solid.bounds;
  throw new StippleError("USAGE", "the slice misses the domain", {
    remedy: `Give ${NAMES[axis]} from ${short(low[axis])} to ${short(high[axis])}.`,
  });
}

export const describePlanes = (planes: readonly Plane[]) =>
  planes.map(({ axis, at }) => `${NAMES[axis]} = ${short(at, 3)}`).join(", ");

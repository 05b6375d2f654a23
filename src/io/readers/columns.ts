import { z } from "zod";
import { isName } from "../../expressions/tokens.js";
import type { Shape } from "../../geometry/contract.js";

const column = z.union([z.string().min(1), z.int().min(1)]);

/** The geometry key `columns`. A column is given by its heading, or by its number from 1. */
export const columnsOption = z
  .union([
    z.array(column).min(2).max(3),
    z.strictObject({
      x: column.optional(),
      y: column.optional(),
      z: column.optional(),
      lat: column.optional(),
      lon: column.optional(),
      radius: column.optional().describe("the column of distances from the centre; by default they are 1"),
      altitude: column.optional().describe("the column of heights above a sphere of radius seaLevel"),
      seaLevel: z.number().positive().optional().describe("the radius at altitude 0, in the unit of the altitudes"),
      angles: z.enum(["degrees", "radians"]).optional().describe("the unit of lat and lon"),
    }),
  ])
  .optional()
  .describe("the columns of a table that hold the positions, by name or number from 1: [x, y, z] or { lat, lon }");

export type ColumnChoice = NonNullable<z.output<typeof columnsOption>>;

const NORMAL_NAMES = [
  ["nx", "ny", "nz"],
  ["normalx", "normaly", "normalz"],
  ["normals0", "normals1", "normals2"],
];
const POSITION_NAMES = [
  ["x", "y", "z"],
  ["px", "py", "pz"],
  ["posx", "posy", "posz"],
  ["positionx", "positiony", "positionz"],
  ["points0", "points1", "points2"],
  ["easting", "northing", "elevation"],
];

/** A heading without its unit, as in "x (mm)". */
const bare = (heading: string) => heading.replace(/\s*[([].*[)\]]\s*$/, "").trim();

/** The columns of the first of these name triples that is present, with -1 for a missing third; case and punctuation aside. */
function findTriple(headings: readonly string[], triples: readonly string[][]): number[] | undefined {
  const keys = headings.map((heading) =>
    bare(heading)
      .toLowerCase()
      .replace(/[^\p{L}\d]/gu, ""),
  );
  return triples.map((names) => names.map((name) => keys.indexOf(name))).find(([x, y]) => x >= 0 && y >= 0);
}

export function positionColumns(headings: readonly string[]): number[] | undefined {
  return findTriple(headings, POSITION_NAMES);
}

/** A heading as a name that expressions can use: "Wall thickness (mm)" becomes Wall_thickness. */
export function nameOf(heading: string): string {
  const name = bare(heading).replace(/[^\p{L}\d_]+/gu, "_");
  return isName(name) ? name : `_${name}`;
}

/** Sorts named columns of per-point values into positions, normals and data. The positions must be among them. */
export function shapeOfColumns(headings: readonly string[], columns: readonly ArrayLike<number>[]): Shape {
  const count = columns[0].length;
  const interleaved = (picked: number[]) =>
    new Float64Array(3 * count).map((_, k) => columns[picked[k % 3]]?.[(k / 3) | 0] ?? 0);
  const position = positionColumns(headings) ?? [];
  const normal = findTriple(headings, NORMAL_NAMES);
  const hasNumbers = (k: number) => Array.prototype.some.call(columns[k], Number.isFinite);
  const others = [...headings.keys()].filter((k) => !position.includes(k) && !normal?.includes(k) && hasNumbers(k));
  return {
    nodes: interleaved(position),
    normals: normal && interleaved(normal),
    data: Object.fromEntries(others.map((k) => [nameOf(headings[k]), columns[k]])),
  };
}

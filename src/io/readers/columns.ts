// Columns of values at points, in any format: the key that chooses among them, and their names in expressions.
import { z } from "zod";
import { counted } from "../../core/format.js";
import type { Reporter } from "../../core/plugin.js";
import { RESERVED_NAMES } from "../../expressions/scope.js";
import { isName } from "../../expressions/tokens.js";
import type { Shape } from "../../geometry/contract.js";
import { LARGEST, quoted } from "./lines.js";
import { type Column, labelOf, type Table } from "./tables/contract.js";
import { normalsIn, withoutUnit } from "./tables/headings.js";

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

/** A heading as a name that expressions can use: "Wall thickness (mm)" becomes Wall_thickness. */
export function nameOf(heading: string): string {
  const name = withoutUnit(heading).replace(/[^\p{L}\d_]+/gu, "_");
  return isName(name) ? name : `_${name}`;
}

/** x, y, z of one point after another, from two or three columns. */
export function interleaved(axes: readonly Pick<Column, "values">[]): Float64Array {
  return new Float64Array(3 * axes[0].values.length).map((_, k) => axes[k % 3]?.values[(k / 3) | 0] ?? 0);
}

/** Normals are only an aid. One that is no number is made zero, and is then found from the points about it. */
export function normalsOf(columns: readonly Pick<Column, "values">[]): Float64Array | undefined {
  if (columns.length === 0) return undefined;
  const isSound = (point: number) => columns.every(({ values }) => Math.abs(values[point]) < LARGEST);
  return interleaved(columns).map((value, k) => (isSound((k / 3) | 0) ? value : 0));
}

function warnOfGaps(column: Column, name: string, { lines }: Table, report: Reporter): void {
  const row = column.values.findIndex((value) => !Number.isFinite(value));
  if (row < 0) return;
  const gaps = counted(column.values.filter((value) => !Number.isFinite(value)).length, "point");
  const text = column.texts?.get(row);
  const first = `${lines ? `on line ${lines[row]}` : `at point ${row + 1}`}${text ? ` (${quoted(text)})` : ""}`;
  report.warn(
    `column ${labelOf(column)} has no number for ${gaps}, first ${first}; fill these in before using "${name}"`,
  );
}

/** The columns that hold numbers, by name. A name that is built in, or that an earlier column has, gets _2, _3 and so on. */
export function dataOf(table: Table, report: Reporter): Record<string, Float64Array> {
  const columns = table.columns.filter(({ values }) => values.some(Number.isFinite));
  const wanted = columns.map(({ heading, number }) => (heading ? nameOf(heading) : `column${number}`));
  const spokenFor = new Set(wanted);
  const copies = new Map<string, number>();
  const data = new Map<string, Float64Array>();
  columns.forEach((column, k) => {
    const isBuiltIn = RESERVED_NAMES.includes(wanted[k]);
    let name = wanted[k];
    while ((isBuiltIn || data.has(wanted[k])) && spokenFor.has(name)) {
      const copy = (copies.get(wanted[k]) ?? 1) + 1;
      copies.set(wanted[k], copy);
      name = `${wanted[k]}_${copy}`;
    }
    // Meshes from design programs have the texture coordinates s and t, which nobody looks for.
    if (name !== wanted[k] && !(wanted[k] === "t" && wanted[k - 1] === "s")) {
      const cause = isBuiltIn ? "is built in" : "is an earlier column";
      report.warn(`column ${labelOf(column)} is called "${name}" in expressions, since "${wanted[k]}" ${cause}`);
    }
    warnOfGaps(column, name, table, report);
    spokenFor.add(name);
    data.set(name, column.values);
  });
  return Object.fromEntries(data);
}

/** Sorts the properties of a mesh's vertices into normals and data, beside the positions at the places `axes`. */
export function shapeOfColumns(columns: readonly Column[], axes: readonly number[], report: Reporter): Shape {
  const rest = columns.filter((_, place) => !axes.includes(place));
  const normals = normalsIn(rest.map(({ heading }) => heading))?.map((place) => rest[place]) ?? [];
  return {
    nodes: interleaved(axes.map((place) => columns[place])),
    normals: normalsOf(normals),
    data: dataOf({ columns: rest.filter((column) => !normals.includes(column)) }, report),
  };
}

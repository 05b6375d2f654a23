// VTK's legacy format up to version 5.1, as text or binary: polygons, unstructured grids and the three structured ones.
import { suggestion } from "../../../../core/suggest.js";
import { MAX_NODES } from "../../../../geometry/shapes/options.js";
import type { Vec3 } from "../../../../geometry/vec3.js";
import type { Format } from "../../contract.js";
import { invalidFile, parseNumber, quoted, reporterFor } from "../../lines.js";
import { headOf } from "../head.js";
import { shapeOfCells } from "../shape.js";
import { gridCells, gridPoints, pointCountOf } from "./grid.js";
import { LEGACY_MARK, LegacyCursor } from "./legacy-cursor.js";
import { LegacyData } from "./legacy-data.js";
import { type CellRun, cellCountOf, meshOfPieces, type Piece, POLY_TYPES } from "./pieces.js";

const GRIDS = ["STRUCTURED_GRID", "RECTILINEAR_GRID", "STRUCTURED_POINTS"];
const DATASETS = ["POLYDATA", "UNSTRUCTURED_GRID", ...GRIDS];
/** In the order of POLY_TYPES. */
const POLY_LISTS = ["VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"];
const AXIS_LISTS = ["X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"];
/** Three numbers can promise a grid of any size. One of more points than this must have data to show for them. */
const LARGEST_BARE_GRID = 2 ** 16;

type CellList = Omit<CellRun, "types">;

class LegacyReader {
  private readonly cursor: LegacyCursor;
  private readonly data: LegacyData;
  /** All three by their keywords. */
  private readonly arrays = new Map<string, Float64Array>();
  private readonly lists = new Map<string, CellList>();
  private readonly triples = new Map<string, Vec3>();

  constructor(private readonly bytes: Buffer) {
    this.cursor = new LegacyCursor(bytes);
    this.data = new LegacyData(this.cursor);
  }

  read(): Piece {
    const { cursor, data } = this;
    const dataset = (cursor.expect("DATASET")[0] ?? "").toUpperCase();
    if (!DATASETS.includes(dataset))
      throw cursor.fault(`the dataset ${quoted(dataset)} is not read`, suggestion(dataset, DATASETS));
    for (let words = cursor.words(); words; words = cursor.words()) this.section(words);
    const { nodes, runs } = GRIDS.includes(dataset) ? this.grid(dataset) : this.unstructured(dataset);
    for (const [owner, count] of Object.entries({ point: nodes.length / 3, cell: cellCountOf(runs) })) {
      const said = data.counts.get(owner) ?? count;
      if (said !== count) throw invalidFile(`it has ${count} ${owner}s, but data for ${said}`);
    }
    return { nodes, runs, pointArrays: data.pointArrays, cellArrays: data.cellArrays, leftOut: data.leftOut };
  }

  private section([first, ...rest]: string[]): void {
    const { cursor } = this;
    const keyword = first.toUpperCase().replace("ASPECT_RATIO", "SPACING");
    if (this.arrays.has(keyword) || this.lists.has(keyword)) throw cursor.fault(`${keyword} comes a second time`);
    if (keyword === "POINTS" || AXIS_LISTS.includes(keyword))
      this.arrays.set(keyword, cursor.numbers(rest[1], cursor.count(rest[0]), keyword === "POINTS" ? 3 : 1));
    else if (keyword === "CELL_TYPES") this.arrays.set(keyword, cursor.numbers("int", cursor.count(rest[0])));
    else if (keyword === "CELLS" || POLY_LISTS.includes(keyword))
      this.lists.set(keyword, this.cellList(cursor.count(rest[0]), cursor.count(rest[1])));
    else if (keyword === "DIMENSIONS") this.triples.set(keyword, [0, 1, 2].map((k) => cursor.count(rest[k])) as Vec3);
    else if (keyword === "ORIGIN" || keyword === "SPACING")
      this.triples.set(keyword, [0, 1, 2].map((k) => parseNumber(rest[k] ?? "")) as Vec3);
    else if (!this.data.read(keyword, rest))
      throw cursor.fault(`a keyword of VTK should be here, not ${quoted(first)}`);
  }

  /** Before version 5, the list has `count` cells, each its length and then its points. Since, it has `count` offsets. */
  private cellList(count: number, size: number): CellList {
    const { cursor } = this;
    if (cursor.version >= 5) {
      if (count === 0) return { offsets: [0], connectivity: [] };
      const offsets = cursor.numbers(cursor.expect("OFFSETS")[0], count);
      if (offsets[0] !== 0 || offsets[count - 1] !== size)
        throw cursor.fault(`the offsets should run from 0 to ${size}`);
      return { offsets, connectivity: cursor.numbers(cursor.expect("CONNECTIVITY")[0], size) };
    }
    const list = cursor.numbers("int", size);
    const [offsets, connectivity] = [[0], [] as number[]];
    let place = 0;
    while (Number.isInteger(list[place]) && list[place] >= 0) {
      const end = place + 1 + list[place];
      for (const point of list.subarray(place + 1, end)) connectivity.push(point);
      offsets.push(connectivity.length);
      place = end;
    }
    if (place === size && offsets.length === count + 1) return { offsets, connectivity };
    throw cursor.fault(`these ${size} numbers do not make ${count} cells`);
  }

  private needed<T>(found: ReadonlyMap<string, T>, keyword: string): T {
    const value = found.get(keyword);
    if (value === undefined) throw this.cursor.fault(`the file ends without ${keyword}`);
    return value;
  }

  private unstructured(dataset: string): Pick<Piece, "nodes" | "runs"> {
    const nodes = this.needed(this.arrays, "POINTS");
    const stray = [...this.lists.keys()].find((keyword) => (keyword === "CELLS") === (dataset === "POLYDATA"));
    if (stray) throw invalidFile(`a dataset ${dataset} cannot have ${stray}`);
    const runs = POLY_LISTS.flatMap((keyword, k): CellRun[] =>
      this.lists.has(keyword) ? [{ ...this.needed(this.lists, keyword), types: POLY_TYPES[k] }] : [],
    );
    if (!this.lists.has("CELLS") && !this.arrays.has("CELL_TYPES")) return { nodes, runs };
    const run = { ...this.needed(this.lists, "CELLS"), types: this.needed(this.arrays, "CELL_TYPES") };
    if (run.types.length === cellCountOf([run])) return { nodes, runs: [run] };
    throw invalidFile(`it has ${cellCountOf([run])} cells, but ${run.types.length} CELL_TYPES`);
  }

  private grid(dataset: string): Pick<Piece, "nodes" | "runs"> {
    const sizes = this.needed(this.triples, "DIMENSIONS");
    const count = pointCountOf(sizes);
    if (count > Math.min(MAX_NODES, LARGEST_BARE_GRID + 2 * this.bytes.length)) {
      const remedy = 'Save a coarser grid; or for a plain box, use the geometry "box".';
      throw invalidFile(`a grid of ${count} points is too large`, remedy);
    }
    const nodes =
      dataset === "STRUCTURED_GRID" ? this.needed(this.arrays, "POINTS") : gridPoints(sizes, this.axes(dataset, sizes));
    if (nodes.length !== 3 * count) throw invalidFile(`it has ${nodes.length / 3} points, but DIMENSIONS for ${count}`);
    return { nodes, runs: [gridCells(sizes)] };
  }

  private axes(dataset: string, sizes: Vec3): (axis: number, index: number) => number {
    if (dataset === "STRUCTURED_POINTS") {
      const origin = this.triples.get("ORIGIN") ?? [0, 0, 0];
      const spacing = this.triples.get("SPACING") ?? [1, 1, 1];
      return (axis, index) => origin[axis] + index * spacing[axis];
    }
    const lists = AXIS_LISTS.map((keyword) => this.needed(this.arrays, keyword));
    const odd = lists.findIndex(({ length }, axis) => length !== sizes[axis]);
    if (odd >= 0) throw invalidFile(`it has ${lists[odd].length} ${AXIS_LISTS[odd]}, but DIMENSIONS for ${sizes[odd]}`);
    return (axis, index) => lists[axis][index];
  }
}

export const legacyVtk: Format = {
  name: "legacy VTK",
  suffixes: [".vtk"],
  recognises: (bytes) => LEGACY_MARK.test(headOf(bytes)),
  read: (bytes, context) => shapeOfCells(meshOfPieces([new LegacyReader(bytes).read()]), reporterFor(context)),
};

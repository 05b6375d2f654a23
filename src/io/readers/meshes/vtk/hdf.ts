// VTKHDF, for unstructured grids and polygons. Each dataset holds the rows of one part after another, and the group
// Steps says at which part and row each time begins.
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { messageOf, StippleError } from "../../../../core/errors.js";
import type { Reporter } from "../../../../core/plugin.js";
import { type Dataset, type Group, type Hdf5, loadHdf5 } from "../../../result/hdf5.js";
import type { Format } from "../../contract.js";
import { invalidFile, quoted, reporterFor } from "../../lines.js";
import { Allowance } from "../inflate.js";
import { shapeOfCells } from "../shape.js";
import { type CellRun, meshOfPieces, type Piece, POLY_TYPES } from "./pieces.js";

const SIGNATURE = Buffer.from("\x89HDF\r\n\x1a\n", "latin1");
/** The groups of a PolyData, in the order of POLY_TYPES. An unstructured grid has its one list in the root. */
const POLY_LISTS = ["Vertices/", "Lines/", "Polygons/", "Strips/"];

/** A group has these, and a dataset does not. */
type Entry = Partial<Pick<Group, "keys" | "get">>;

let library: Hdf5 | undefined;

function isHdf5(path: string): boolean {
  const head = Buffer.alloc(SIGNATURE.length);
  try {
    // A pipe can be read only once.
    if (!statSync(path).isFile()) return false;
    const handle = openSync(path, "r");
    readSync(handle, head);
    closeSync(handle);
  } catch {
    // The reader will say why the file cannot be read.
  }
  return head.equals(SIGNATURE);
}

/** Readers are synchronous, and the HDF5 library loads asynchronously. So this is awaited before a file is read. */
export async function loadLibraryFor(path: string): Promise<void> {
  if (isHdf5(path)) library = await loadHdf5();
}

class HdfReader {
  /** The last, which is read; -1 in a file without times. */
  private readonly step: number;

  constructor(
    private readonly root: Group,
    private readonly allowance: Allowance,
  ) {
    const steps = root.get("Steps") as Group | null;
    this.step = steps ? Number(steps.attrs.NSteps?.value) - 1 : -1;
    if (steps && !(this.step >= 0)) throw invalidFile("it has no time step");
  }

  pieces(report: Reporter): Piece[] {
    const { step } = this;
    const type = String(this.root.attrs.Type?.value ?? "UnstructuredGrid");
    if (type !== "UnstructuredGrid" && type !== "PolyData") {
      const remedy = "In ParaView, apply the filter Merge Blocks or Append Datasets, and save the result as .vtu.";
      throw invalidFile(`VTKHDF files of the type ${quoted(type)} are not read`, remedy);
    }
    if (step > 0) report.notice(`of its times, the last is read: ${this.atStep("Values")}`);
    const allParts = this.dataset("NumberOfPoints").shape?.[0] ?? 0;
    const partCount = this.atStep("NumberOfParts", 0, allParts / Math.max(1, step + 1));
    const counts = this.rows("NumberOfPoints", this.atStep("PartOffsets"), partCount);
    const lists = type === "PolyData" ? POLY_LISTS : [""];
    const runs = lists.map((list, k) => this.runs(list, k, partCount));
    let before = 0;
    return Array.from(counts, (count, part) => {
      const piece = { ...this.points(before, count), runs: runs.map((byPart) => byPart[part]), cellArrays: [] };
      before += count;
      return piece;
    });
  }

  /** The `count` points that follow the first `before` of this time, with their data. */
  private points(before: number, count: number): Pick<Piece, "nodes" | "pointArrays" | "leftOut"> {
    const nodes = this.rows("Points", this.atStep("PointOffsets") + before, count);
    if (nodes.length !== 3 * count) throw invalidFile("its points do not have three coordinates");
    const leftOut = ["Cell", "Field"].flatMap((owner) =>
      this.namesIn(`${owner}Data`).map((title) => `the ${owner.toLowerCase()} data ${quoted(title)}`),
    );
    const pointArrays = this.namesIn("PointData").map((title) => {
      const values = this.rows(`PointData/${title}`, this.atStep(`PointDataOffsets/${title}`) + before, count);
      return { title, values, width: values.length / count };
    });
    return { nodes, pointArrays, leftOut };
  }

  /** One list of cells, for each part. A part has one offset more than it has cells. */
  private runs(list: string, column: number, partCount: number): CellRun[] {
    const firstPart = this.atStep("PartOffsets");
    const sizes = this.rows(`${list}NumberOfConnectivityIds`, firstPart, partCount);
    let [cell, id] = [this.atStep("CellOffsets", column), this.atStep("ConnectivityIdOffsets", column)];
    return Array.from(this.rows(`${list}NumberOfCells`, firstPart, partCount), (count, part) => {
      const run = {
        offsets: count === 0 ? [0] : this.rows(`${list}Offsets`, cell + firstPart + part, count + 1),
        connectivity: this.rows(`${list}Connectivity`, id, sizes[part]),
        types: list ? POLY_TYPES[column] : this.rows("Types", cell, count),
      };
      cell += count;
      id += sizes[part];
      return run;
    });
  }

  private namesIn(group: string): string[] {
    return this.find(group)?.keys?.() ?? [];
  }

  /** This time's entry in a dataset under Steps. */
  private atStep(name: string, column = 0, otherwise = 0): number {
    const isGiven = this.step >= 0 && this.find(`Steps/${name}`);
    return isGiven ? this.rows(`Steps/${name}`, this.step, 1)[column] : otherwise;
  }

  /** The library fails on a path through a group that is missing. */
  private find(path: string): Entry | undefined {
    let entry: Entry | undefined = this.root;
    for (const name of path.split("/"))
      entry = entry?.keys?.().includes(name) ? (entry.get?.(name) as Entry) : undefined;
    return entry;
  }

  private dataset(path: string): Dataset {
    const dataset = this.find(path) as Dataset | undefined;
    if (dataset?.shape?.length) return dataset;
    throw invalidFile(`it has no dataset ${quoted(path)}`);
  }

  private rows(path: string, from: number, count: number): Float64Array {
    if (count === 0) return new Float64Array(0);
    const dataset = this.dataset(path);
    const [length, ...widths] = dataset.shape as number[];
    if (!(Number.isInteger(from) && Number.isInteger(count) && from >= 0 && count > 0 && from + count <= length))
      throw invalidFile(`${quoted(path)} has ${length} rows, but should have ${count} from row ${from} on`);
    const size = widths.reduce((product, width) => product * width, count);
    this.allowance.spend(size, quoted(path));
    const values = dataset.slice([[from, from + count]]);
    if (!ArrayBuffer.isView(values) || values.length !== size) throw invalidFile(`${quoted(path)} is not of numbers`);
    return Float64Array.from(values as ArrayLike<number | bigint>, Number);
  }
}

function piecesIn(hdf5: Hdf5, path: string, size: number, report: Reporter): Piece[] {
  let file: InstanceType<Hdf5["File"]> | undefined;
  try {
    file = new hdf5.File(path, "r");
    if (!file.keys().includes("VTKHDF")) throw notVtkHdf();
    return new HdfReader(file.get("VTKHDF") as Group, new Allowance(size)).pieces(report);
  } catch (cause) {
    if (cause instanceof StippleError) throw cause;
    // The library's message is a trace of calls, whose last line has the cause.
    throw invalidFile(
      `HDF5 cannot read it: ${messageOf(cause).trim().split("\n").at(-1)?.replace("minor:", "").trim()}`,
    );
  } finally {
    file?.close();
  }
}

function notVtkHdf(): StippleError {
  return invalidFile('it is not an HDF5 file with a group "VTKHDF"', "Open it in ParaView, and save it as .vtu.");
}

export const vtkHdf: Format = {
  name: "VTKHDF",
  suffixes: [".vtkhdf", ".hdf"],
  recognises: (bytes) => bytes.subarray(0, SIGNATURE.length).equals(SIGNATURE) && bytes.includes("VTKHDF"),
  read(bytes, context) {
    const report = reporterFor(context);
    if (!bytes.subarray(0, SIGNATURE.length).equals(SIGNATURE)) throw notVtkHdf();
    if (!library) throw invalidFile("a VTKHDF file must be an ordinary file, and not a pipe", "Save it first.");
    return shapeOfCells(meshOfPieces(piecesIn(library, context.path, bytes.length, report)), report);
  },
};

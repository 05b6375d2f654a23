// The arrays of a legacy VTK file, which follow POINT_DATA or CELL_DATA, or belong to the whole dataset.
import { quoted } from "../../lines.js";
import type { PointArray } from "../cells.js";
import type { LegacyCursor } from "./legacy-cursor.js";
import { isCellArrayUsed } from "./pieces.js";

/** The arrays whose line is "KEYWORD name type", with their components. */
const WIDTHS = new Map([
  ["VECTORS", 3],
  ["NORMALS", 3],
  ["TENSORS", 9],
  ["TENSORS6", 6],
  ["GLOBAL_IDS", 1],
  ["PEDIGREE_IDS", 1],
  ["EDGE_FLAGS", 1],
]);

/** A name's spaces and the bytes of its other odd letters are written as in %20. */
function decoded(name = ""): string {
  return name.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}

export class LegacyData {
  readonly pointArrays: PointArray[] = [];
  readonly cellArrays: PointArray[] = [];
  readonly leftOut: string[] = [];
  /** How many points and cells the file says that its arrays are for. */
  readonly counts = new Map<string, number>();
  private owner: "point" | "cell" | "field" = "field";

  constructor(private readonly cursor: LegacyCursor) {}

  /** Reads what this line begins. Returns false if that is nothing to do with arrays. */
  read(keyword: string, [name, second, third]: readonly string[]): boolean {
    const { cursor } = this;
    const colourType = cursor.isBinary ? "unsigned_char" : "float";
    if (keyword === "POINT_DATA" || keyword === "CELL_DATA") {
      this.begin(keyword === "POINT_DATA" ? "point" : "cell", cursor.count(name));
    } else if (keyword === "FIELD") {
      for (let left = cursor.count(second); left > 0; left--) this.fieldArray();
    } else if (keyword === "LOOKUP_TABLE") {
      cursor.numbers(colourType, cursor.count(second), 4);
    } else if (keyword === "SCALARS") {
      const width = cursor.count(third ?? "1");
      cursor.expect("LOOKUP_TABLE");
      this.array(name, second, width);
    } else if (keyword === "COLOR_SCALARS") {
      // Colours run from 0 to 1 in text, and to 255 in binary.
      const values = this.array(name, colourType, cursor.count(second));
      if (cursor.isBinary) values?.set(values.map((value) => value / 255));
    } else if (keyword === "TEXTURE_COORDINATES") {
      this.array(name, third, cursor.count(second));
    } else if (WIDTHS.has(keyword)) {
      this.array(name, second, WIDTHS.get(keyword) as number);
    } else {
      return false;
    }
    return true;
  }

  private begin(owner: "point" | "cell", count: number): void {
    if ((this.counts.get(owner) ?? count) !== count) throw this.cursor.fault(`the count of ${owner} data changes here`);
    this.counts.set(owner, count);
    this.owner = owner;
  }

  private fieldArray(): void {
    const { cursor } = this;
    const [name, width, tuples, type] = cursor.neededWords("an array of the FIELD");
    if (name !== "NULL_ARRAY") this.array(name, type, cursor.count(width), cursor.count(tuples));
  }

  private array(name: string, type: string, width: number, tuples = this.counts.get(this.owner)) {
    const { cursor, owner } = this;
    const title = decoded(name);
    if (tuples === undefined) throw cursor.fault(`POINT_DATA or CELL_DATA should come before ${quoted(title)}`);
    const isText = /string$/i.test(type);
    if (isText) cursor.skipStrings(tuples * width);
    const values = isText ? undefined : cursor.numbers(type, tuples, width);
    const isUsed = owner === "point" || (owner === "cell" && isCellArrayUsed(title));
    if (values && isUsed && width > 0 && tuples === this.counts.get(owner))
      (owner === "point" ? this.pointArrays : this.cellArrays).push({ title, width, values });
    else this.leftOut.push(`the ${isText ? "text" : `${owner} data`} ${quoted(title)}`);
    return values;
  }
}

// Wavefront OBJ: `v x y z [r g b]` and `f`. Normals (`vn`) are used only if there are no faces.
import { decodeText } from "../../config/files.js";
import type { Reporter } from "../../core/plugin.js";
import type { Shape } from "../../geometry/contract.js";
import { dataOf, normalsOf } from "./columns.js";
import type { ReadContext } from "./contract.js";
import { Faces } from "./faces.js";
import { headOf, invalidFile, LARGEST, Lines, parseNumber, reporterFor, unusableNumber } from "./lines.js";

const COLOURS = ["red", "green", "blue"];
const STARTS_WITH_NUMBER = /^[+-]?\.?\d/;
const MESH_SPLINES = "Export it again as a mesh of polygons.";

interface Statement {
  keyword: string;
  words: string[];
  line: number;
}

/** A statement runs on over the lines that start with a number, with or without a backslash before them. */
function* statementsOf(lines: Lines): Generator<Statement> {
  let statement: Statement | undefined;
  let isOpen = false;
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const words = line.replace(/\\$/, "").trim().split(/\s+/).filter(Boolean);
    if (statement && STARTS_WITH_NUMBER.test(line)) {
      if (statement.keyword === "v" && statement.words.length >= 3 && !isOpen)
        throw lines.fault("these numbers follow no keyword", 'Put "v" or "f" before them, or remove them.');
      for (const word of words) statement.words.push(word);
    } else if (words.length > 0) {
      if (statement) yield statement;
      statement = { keyword: words[0].toLowerCase(), words: words.slice(1), line: lines.number };
    }
    isOpen = line.endsWith("\\");
  }
  if (statement) yield statement;
}

class ObjMesh {
  private readonly nodes: number[] = [];
  private readonly normals: number[][] = [[], [], []];
  private readonly colours: number[][] = [[], [], []];
  private readonly faces = new Faces();
  /** A face may name a vertex that comes later, so the highest index is checked at the end. */
  private highest = { index: -1, line: 0 };

  addVertex({ words, line }: Statement): void {
    const vertex = this.nodes.length / 3;
    for (let axis = 0; axis < 3; axis++) {
      const value = parseNumber(words[axis] ?? "");
      const isUsable = Math.abs(value) < LARGEST;
      if (!isUsable) this.faces.spoil(vertex, () => unusableNumber(words[axis], line));
      this.nodes.push(isUsable ? value : 0);
    }
    for (let k = 0; k < 3 && words.length >= 6; k++) this.colours[k].push(parseNumber(words[3 + k]));
  }

  addNormal({ words }: Statement): void {
    for (let axis = 0; axis < 3; axis++) this.normals[axis].push(parseNumber(words[axis] ?? ""));
  }

  addFace({ words, line }: Statement): void {
    const vertexOf = (word: string) => {
      const given = parseNumber(word.split("/", 1)[0]);
      if (!Number.isInteger(given)) throw unusableNumber(word, line);
      const index = given < 0 ? this.nodes.length / 3 + given : given - 1;
      if (index < 0)
        throw invalidFile(`the vertex index ${given} is out of range; indices start at 1`, undefined, line);
      if (index > this.highest.index) this.highest = { index, line };
      return index;
    };
    this.faces.add(words.map(vertexOf));
  }

  shape(report: Reporter): Shape {
    const { nodes, highest } = this;
    const count = nodes.length / 3;
    if (highest.index >= count)
      throw invalidFile(
        `the vertex index ${highest.index + 1} is out of range; there are ${count}`,
        undefined,
        highest.line,
      );
    const triangles = this.faces.triangles(nodes, report);
    const perVertex = (lists: number[][]) =>
      lists[0].length === count ? lists.map((list) => Float64Array.from(list)) : [];
    const normals = triangles ? [] : perVertex(this.normals).map((values) => ({ values }));
    const colours = perVertex(this.colours).map((values, k) => ({ number: 4 + k, heading: COLOURS[k], values }));
    return { nodes, triangles, normals: normalsOf(normals), data: dataOf({ columns: colours }, report) };
  }
}

export const isObj = (bytes: Buffer) =>
  /^(?:(?:#|mtllib |usemtl |[gos] |v[nt] ).*\n|[ \t]*\n)*v([ \t]+[\d+.e-]+){3}/.test(headOf(bytes));

export function readObj(bytes: Uint8Array, context: ReadContext): Shape {
  const mesh = new ObjMesh();
  const report = reporterFor(context);
  let last: Statement | undefined;
  let hasSplines = false;
  for (last of statementsOf(new Lines(bytes))) {
    if (last.keyword === "v") mesh.addVertex(last);
    else if (last.keyword === "vn") mesh.addNormal(last);
    else if (last.keyword === "f") mesh.addFace(last);
    else if (last.keyword === "surf") hasSplines = true;
  }
  // A last line that is short and has no end shows that the file was cut.
  if (last?.keyword === "f" && last.words.length < 3 && !decodeText(bytes).endsWith("\n"))
    throw invalidFile("a face needs at least 3 vertices", undefined, last.line);
  const shape = mesh.shape(report);
  if (hasSplines && !shape.triangles) throw invalidFile("it holds spline surfaces, which are not read", MESH_SPLINES);
  if (hasSplines) report.warn(`its spline surfaces are left out. ${MESH_SPLINES}`);
  return shape;
}

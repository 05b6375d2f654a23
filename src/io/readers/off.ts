// Geomview's OFF: a keyword, the counts of vertices, faces and edges, the vertices, and the faces with their sizes.
// Letters before the keyword add normals (N), colours (C) and texture coordinates (ST) to each vertex, in that order.
import type { Reporter } from "../../core/plugin.js";
import type { Shape } from "../../geometry/contract.js";
import { shapeOfColumns } from "./columns.js";
import type { ReadContext } from "./contract.js";
import { CORRECT_VERTEX, Faces } from "./faces.js";
import { headOf, invalidFile, LARGEST, Lines, reporterFor } from "./lines.js";
import { RecordSource, type Wrapping, withAnyWrapping } from "./wrapped.js";

/** The keyword may be missing, and the counts may follow it on its line, even without a space. */
function readKeyword(lines: Lines): { prefix: string; rest: string[] } {
  const [, prefix = "", rest] = /^(?:([A-Z4]*)OFF)?\s*(.*)$/is.exec(lines.words('"OFF"').join(" ")) ?? [];
  if (/binary/i.test(rest)) throw lines.fault("binary OFF is not read", "Export it as text, or as PLY.");
  if (/[4n]/.test(prefix))
    throw lines.fault(
      `${prefix}OFF, whose points need not be in 3D, is not read`,
      "Export it as plain OFF, or as PLY.",
    );
  return { prefix, rest: rest ? rest.split(" ") : lines.words("the counts") };
}

function readVertices(source: RecordSource, lines: Lines, count: number, width: number, faces: Faces): Float64Array[] {
  const columns = Array.from({ length: width }, () => new Float64Array(count));
  for (let vertex = 0; vertex < count; vertex++) {
    source.startRecord();
    columns.forEach((column, k) => {
      const value = source.read();
      const line = lines.number;
      if (k >= 3 || Math.abs(value) < LARGEST) column[vertex] = value;
      else
        faces.spoil(vertex, () => invalidFile(`the coordinate ${value} is not a usable number`, CORRECT_VERTEX, line));
    });
  }
  return columns;
}

function readMesh(bytes: Uint8Array, wrapping: Wrapping, report: Reporter): Shape {
  const lines = new Lines(bytes);
  const { prefix, rest } = readKeyword(lines);
  const source = new RecordSource(lines, wrapping);
  source.startWith(rest);
  const vertexCount = source.promised(source.read(), "vertices");
  const faceCount = source.promised(source.read(), "faces");
  const headings = ["x", "y", "z"];
  if (prefix.includes("N")) headings.push("nx", "ny", "nz");
  if (prefix.includes("C")) headings.push("red", "green", "blue");
  // With no line ends to skip to, the count of edges, the colours' opacity and the texture coordinates must be read.
  if (wrapping === "stream") source.read();
  const unused = wrapping === "stream" ? Number(prefix.includes("C")) + 2 * Number(prefix.includes("ST")) : 0;

  const faces = new Faces();
  const vertices = readVertices(source, lines, vertexCount, headings.length + unused, faces);
  for (let face = 0; face < faceCount; face++) {
    source.startRecord();
    const length = source.promised(source.read(), "corners");
    faces.add(Array.from({ length }, () => source.index("int32", vertexCount)));
  }
  source.finish(report);
  const columns = headings.map((heading, k) => ({ number: k + 1, heading, values: vertices[k] }));
  const shape = shapeOfColumns(columns, [0, 1, 2], report);
  return { ...shape, triangles: faces.triangles(shape.nodes, report) };
}

export const isOff = (bytes: Buffer) =>
  /^(?:#.*\n|\s)*(?:ST)?[CN]{0,2}4?n?OFF\s*(?:#.*\n\s*)*\d+\s+\d/.test(headOf(bytes));

export function readOff(bytes: Uint8Array, context: ReadContext): Shape {
  return withAnyWrapping((wrapping) => readMesh(bytes, wrapping, reporterFor(context)));
}

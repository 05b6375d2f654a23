// PLY. Its header lists elements, such as vertices and faces, each with its count and its properties. Their values
// follow in that order, as text or in binary.
import type { Reporter } from "../../core/plugin.js";
import { suggestion } from "../../core/suggest.js";
import type { Shape } from "../../geometry/contract.js";
import { shapeOfColumns } from "./columns.js";
import type { FileShape, ReadContext } from "./contract.js";
import { checkExportedPoints, lacksCells, PLY_KIND_COMMENT, PLY_NEXT_VERTEX } from "./exports.js";
import { CORRECT_VERTEX, Faces } from "./faces.js";
import { headOf, invalidFile, LARGEST, Lines, quoted, reporterFor } from "./lines.js";
import { BinarySource, type NumberSource, type NumberType } from "./source.js";
import type { Column } from "./tables/contract.js";
import { positionsIn } from "./tables/headings.js";
import { RecordSource, type Wrapping, withAnyWrapping } from "./wrapped.js";

const ALIASES = {
  char: "int8",
  uchar: "uint8",
  short: "int16",
  ushort: "uint16",
  int: "int32",
  uint: "uint32",
  float: "float32",
  double: "float64",
} as const;
/** The format has no such types, but meshio writes them. */
const LONG_TYPES: readonly NumberType[] = ["int64", "uint64"];
const TYPES = new Map<string, NumberType>([
  ...Object.entries(ALIASES),
  ...[...Object.values(ALIASES), ...LONG_TYPES].map((type) => [type, type] as const),
]);
const FORMATS = ["ascii", "binary_little_endian", "binary_big_endian"];
/** Scanners write long comments into the header, but none of this many bytes. */
const LONGEST_HEADER = 2 ** 20;

/** How the first comment of a file from `stipple export` starts. */
const EXPORT_COMMENT = "comment Made by Stipple";

interface Element {
  name: string;
  count: number;
  /** A list has the type of its length as well. */
  properties: { name: string; type: NumberType; lengthType?: NumberType }[];
}

function readHeader(lines: Lines): { format: string; elements: Element[] } {
  const typeOf = (word = "") => {
    const type = TYPES.get(word);
    if (!type) throw lines.fault(`unknown type ${quoted(word)}`, suggestion(word, [...TYPES.keys()]));
    return type;
  };
  if (lines.next()?.toLowerCase() !== "ply")
    throw lines.fault('a PLY file starts with "ply"', "Check the file's suffix.");
  const elements: Element[] = [];
  let format = "";
  for (;;) {
    const [keyword, first, ...rest] = lines.words('"end_header"');
    const properties = elements.at(-1)?.properties;
    if (keyword === "end_header") break;
    if (keyword === "format") format = first;
    if (keyword === "element")
      elements.push({ name: first, count: lines.count(rest[0], `of ${quoted(first ?? "")}`), properties: [] });
    if (keyword !== "property") continue;
    if (first === "list") properties?.push({ name: rest[2] ?? "", lengthType: typeOf(rest[0]), type: typeOf(rest[1]) });
    else properties?.push({ name: rest[0] ?? "", type: typeOf(first) });
  }
  if (!FORMATS.includes(format))
    throw lines.fault("the header names no known format", suggestion(format ?? "", FORMATS));
  return { format, elements };
}

function skip(source: NumberSource, { type, lengthType }: Element["properties"][number]): void {
  const length = lengthType ? source.promised(source.read(lengthType), "list items") : 1;
  for (let k = 0; k < length; k++) source.read(type);
}

const scalarsOf = ({ properties }: Element) => properties.filter(({ lengthType }) => !lengthType);
const positionsOf = (vertices: Element): number[] | undefined =>
  positionsIn(scalarsOf(vertices).map(({ name }) => name))[0];

function readVertices(source: NumberSource, vertices: Element, faces: Faces): Column[] {
  const { count, properties } = vertices;
  const scalars = scalarsOf(vertices);
  const position = positionsOf(vertices);
  if (!position) throw source.fault("the vertices have no properties x and y");
  const columns = scalars.map(() => new Float64Array(count));
  const coordinate = (type: NumberType, vertex: number) => {
    const value = source.read(type);
    if (Math.abs(value) < LARGEST) return value;
    faces.spoil(vertex, () =>
      invalidFile(`vertex ${vertex} has the coordinate ${value}, which is not a usable number`, CORRECT_VERTEX),
    );
    return 0;
  };
  for (let vertex = 0; vertex < count; vertex++) {
    let column = 0;
    source.startRecord();
    for (const property of properties) {
      if (property.lengthType) skip(source, property);
      else if (position.includes(column)) columns[column++][vertex] = coordinate(property.type, vertex);
      else columns[column++][vertex] = source.read(property.type);
    }
  }
  return columns.map((values, k) => ({ number: k + 1, heading: scalars[k].name, values }));
}

/** Reads the faces of an element that has some, and passes over everything else. */
function readFaces(source: NumberSource, { name, count, properties }: Element, vertices: number, faces: Faces): void {
  const isStrips = name === "tristrips";
  const lists = name === "face" || isStrips ? properties.filter(({ lengthType }) => lengthType) : [];
  const corners = lists.find((list) => list.name.startsWith("vertex_ind")) ?? lists[0];
  for (let face = 0; face < count && properties.length > 0; face++) {
    source.startRecord();
    for (const property of properties) {
      if (property !== corners || !corners.lengthType) {
        skip(source, property);
        continue;
      }
      const length = source.promised(source.read(corners.lengthType), "corners");
      if (isStrips) readStrips(source, length, corners.type, vertices, faces);
      else faces.add(Array.from({ length }, () => source.index(corners.type, vertices)));
    }
  }
}

/** Each index makes a triangle with the two before it; -1 starts a new strip. */
function readStrips(source: NumberSource, length: number, type: NumberType, vertices: number, faces: Faces): void {
  let strip: number[] = [];
  for (let k = 0; k < length; k++) {
    const index = source.read(type);
    if (!(Number.isInteger(index) && index >= -1 && index < vertices))
      throw source.fault(`the vertex index ${index} is out of range`);
    strip = index < 0 ? [] : [...strip.slice(-2), index];
    if (strip.length === 3) faces.add(strip);
  }
}

/** Nothing is reported until all elements are read, since text may have to be read again with another wrapping. */
function readElements(source: NumberSource, elements: readonly Element[], report: Reporter): Shape {
  const vertices = elements.find(({ name }) => name === "vertex");
  const faces = new Faces();
  let columns: Column[] = [];
  for (const element of elements) {
    source.promised(element.count, `of ${quoted(element.name)}`, element.properties.length);
    if (element === vertices) columns = readVertices(source, element, faces);
    else readFaces(source, element, vertices?.count ?? 0, faces);
  }
  if (source instanceof RecordSource) source.finish(report);
  if (!vertices) return { nodes: [] };
  const shape = shapeOfColumns(columns, positionsOf(vertices) ?? [], report);
  return { ...shape, triangles: faces.triangles(shape.nodes, report) };
}

function readText(bytes: Buffer, wrapping: Wrapping, report: Reporter): Shape {
  const lines = new Lines(bytes);
  const { format, elements } = readHeader(lines);
  if (format !== "ascii") throw lines.fault("the header is damaged");
  return readElements(new RecordSource(lines, wrapping), elements, report);
}

/**
 * The length of the header if the file is binary. It is sought in the bytes, because binary data must not be decoded.
 * Keywords count only at the start of a line, since a comment may say anything.
 */
function binaryHeaderLength(bytes: Buffer): number | undefined {
  const head = bytes.toString("latin1", 0, LONGEST_HEADER);
  const end = /^[ \t]*end_header[ \t]*(\r\n|\n|\r)/m.exec(head);
  if (!end || !/^[ \t]*format[ \t]+binary/m.test(head.slice(0, end.index))) return undefined;
  // Where lines end with a bare carriage return, a line feed after the header is the first byte of the data.
  const takesData = end[1] === "\r\n" && head[end.index - 1] === "\r";
  return end.index + end[0].length - Number(takesData);
}

export const isPly = (bytes: Buffer) => /^\s*ply[ \t]*\n\s*(format|comment|obj_info)\s/i.test(headOf(bytes));

/** The curve whose vertices each name the next. */
function asCurve({ nodes, data: given = {} }: Shape): FileShape {
  const { [PLY_NEXT_VERTEX]: successors = [], ...data } = given;
  const next = Array.from(successors);
  if (next.length === 0 || !next.every((vertex) => Number.isInteger(vertex) && vertex >= 0 && vertex < next.length))
    throw invalidFile(`the property ${PLY_NEXT_VERTEX} of this curve is missing, or names no vertex`);
  return { nodes, data, segments: next.flatMap((successor, vertex) => [vertex, successor]) };
}

/** An export without faces, as the kind of shape that its header gives. Those of earlier releases give none. */
function asExported(shape: Shape, header: string): FileShape {
  const isOfKind = (kind: string) => header.includes(`${PLY_KIND_COMMENT} ${kind}`);
  if (isOfKind("solid")) throw lacksCells("solid");
  if (isOfKind("curve")) return asCurve(shape);
  if (!isOfKind("points")) checkExportedPoints(shape.nodes);
  return shape;
}

export function readPly(bytes: Buffer, context: ReadContext): FileShape {
  const report = reporterFor(context);
  const length = binaryHeaderLength(bytes);
  if (length === undefined) return withAnyWrapping((wrapping) => readText(bytes, wrapping, report));
  const { format, elements } = readHeader(new Lines(bytes.subarray(0, length), bytes.length));
  const shape = readElements(new BinarySource(bytes, length, format === "binary_little_endian"), elements, report);
  const header = bytes.toString("latin1", 0, length);
  return header.includes(EXPORT_COMMENT) && !shape.triangles ? asExported(shape, header) : shape;
}

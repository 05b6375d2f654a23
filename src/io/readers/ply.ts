import type { Reporter } from "../../core/plugin.js";
import { suggestion } from "../../core/suggest.js";
import type { Shape } from "../../geometry/contract.js";
import { shapeOfColumns } from "./columns.js";
import type { ReadContext } from "./contract.js";
import { Lines, quoted, reporterFor } from "./lines.js";
import { Polygons } from "./polygons.js";
import { BinarySource, type NumberSource, type NumberType, TextSource } from "./source.js";
import { positionsIn } from "./tables/headings.js";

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
const TYPES = new Map(
  Object.entries(ALIASES).flatMap(([alias, type]) => [[alias, type] as const, [type, type] as const]),
);
const FORMATS = ["ascii", "binary_little_endian", "binary_big_endian"];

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

function readVertices(source: NumberSource, { count, properties }: Element, report: Reporter): Shape {
  const scalars = properties.filter(({ lengthType }) => !lengthType);
  const names = scalars.map(({ name }) => name);
  const [position] = positionsIn(names);
  if (!position) throw source.fault("the vertices have no properties x and y");
  const columns = scalars.map(() => new Float64Array(count));
  for (let vertex = 0; vertex < count; vertex++) {
    let column = 0;
    source.startRecord();
    for (const property of properties) {
      if (property.lengthType) skip(source, property);
      else if (position.includes(column)) columns[column++][vertex] = source.coordinate(property.type);
      else columns[column++][vertex] = source.read(property.type);
    }
  }
  const named = columns.map((values, k) => ({ number: k + 1, heading: names[k], values }));
  return shapeOfColumns(named, position, report);
}

/** Reads the faces of an element that has some, and passes over everything else. */
function readFaces(
  source: NumberSource,
  { name, count, properties }: Element,
  vertices: number,
  polygons: Polygons,
): void {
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
      if (isStrips) readStrips(source, length, corners.type, vertices, polygons);
      else polygons.add(Array.from({ length }, () => source.index(corners.type, vertices)));
    }
  }
}

/** Each index makes a triangle with the two before it; -1 starts a new strip. */
function readStrips(
  source: NumberSource,
  length: number,
  type: NumberType,
  vertices: number,
  polygons: Polygons,
): void {
  let strip: number[] = [];
  for (let k = 0; k < length; k++) {
    const index = source.read(type);
    if (!(Number.isInteger(index) && index >= -1 && index < vertices))
      throw source.fault(`the vertex index ${index} is out of range`);
    strip = index < 0 ? [] : [...strip.slice(-2), index];
    if (strip.length === 3) polygons.add(strip);
  }
}

export function readPly(bytes: Buffer, context: ReadContext): Shape {
  // The header is text in any case. It is sought in the bytes, because binary data must not be decoded.
  const binary = /^.{0,3}ply\s.*?format\s+binary.*?end_header[ \t]*(\r\n|\n|\r)/is.exec(
    bytes.toString("latin1", 0, 2 ** 16),
  );
  const lines = new Lines(binary ? bytes.subarray(0, binary[0].length) : bytes, bytes.length);
  const { format, elements } = readHeader(lines);
  if ((format === "ascii") === Boolean(binary)) throw lines.fault("the header is damaged");
  const source = binary ? new BinarySource(bytes, binary[0].length, format === FORMATS[1]) : new TextSource(lines);
  const vertices = elements.find(({ name }) => name === "vertex");
  let shape: Shape = { nodes: [] };
  const polygons = new Polygons();
  for (const element of elements) {
    source.promised(element.count, `of ${quoted(element.name)}`, element.properties.length);
    if (element === vertices) shape = readVertices(source, element, reporterFor(context));
    else readFaces(source, element, vertices?.count ?? 0, polygons);
  }
  return { ...shape, triangles: polygons.triangles(shape.nodes) };
}

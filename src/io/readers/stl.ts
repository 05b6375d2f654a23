import { indices } from "../../core/arrays.js";
import type { Shape } from "../../geometry/contract.js";
import { Lines, quoted } from "./lines.js";
import { Polygons } from "./polygons.js";
import { BinarySource } from "./source.js";

const [HEADER_BYTES, FACET_BYTES] = [84, 50];
const KEYWORDS = ["solid", "facet", "outer", "vertex", "endloop", "endfacet", "endsolid", "color"];

function readBinary(bytes: Buffer): Shape {
  const source = new BinarySource(bytes, HEADER_BYTES - 4, true);
  const count = source.promised(source.read("uint32"), "triangles", FACET_BYTES);
  const nodes = new Float64Array(9 * count);
  for (let facet = 0; facet < count; facet++) {
    // The facet's normal is passed over: the corners say the same, and exporters often leave it zero.
    source.position = HEADER_BYTES + FACET_BYTES * facet + 12;
    for (let k = 0; k < 9; k++) nodes[9 * facet + k] = source.coordinate("float32");
  }
  return { nodes, triangles: indices(3 * count) };
}

function readText(bytes: Buffer): Shape {
  const lines = new Lines(bytes);
  const nodes: number[] = [];
  const polygons = new Polygons();
  let loop: number[] = [];
  let keyword = "";
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const words = line.split(/\s+/);
    keyword = words[0].toLowerCase();
    if (!KEYWORDS.includes(keyword)) throw lines.fault(`${quoted(words[0])} is no keyword of STL`);
    if (keyword === "vertex") loop.push(nodes.push(...[1, 2, 3].map((k) => lines.real(words[k]))) / 3 - 1);
    if (keyword !== "endloop") continue;
    if (loop.length < 3) throw lines.fault("a facet needs 3 vertices");
    polygons.add(loop);
    loop = [];
  }
  if (keyword !== "endsolid") throw lines.fault('the file ends before "endsolid"');
  return { nodes, triangles: polygons.triangles(nodes) };
}

/** Binary files often start with "solid" too, so the kind is told by the length, and failing that by the content. */
export function readStl(bytes: Buffer): Shape {
  const fits = bytes.length >= HEADER_BYTES && bytes.length === HEADER_BYTES + FACET_BYTES * bytes.readUInt32LE(80);
  const start = bytes.toString("latin1", 0, 2000).replaceAll("\0", "");
  const isText =
    /facet\s+normal|endsolid/i.test(start) || /^\W*solid[\s -~]*$/i.test(bytes.toString("latin1", 0, 2000));
  return isText && !fits ? readText(bytes) : readBinary(bytes);
}

// STL. A binary file has 80 bytes of any kind, the count of its facets, and 50 bytes for each: a normal, three corners
// and two spare bytes. The normals are passed over in text too: the corners say the same, and are never left zero or NaN.
import { indices } from "../../core/arrays.js";
import { counted } from "../../core/format.js";
import type { Reporter } from "../../core/plugin.js";
import type { Shape } from "../../geometry/contract.js";
import type { ReadContext } from "./contract.js";
import { Faces } from "./faces.js";
import { headOf, Lines, quoted, reporterFor } from "./lines.js";
import { BinarySource } from "./source.js";

const COUNT_OFFSET = 80;
const FIRST_FACET = 84;
const FACET_BYTES = 50;
const NORMAL_BYTES = 12;
/** These only frame the corners, or come before numbers that are of no use. */
const FRAMING = new Set(["facet", "normal", "outer", "loop", "endfacet", "color"]);
const NUMBER_OR_NAN = /^[+-]?([\d.]|nan|inf)/;

const facetsThatFit = (bytes: Buffer) => (bytes.length - FIRST_FACET) / FACET_BYTES;
const fitsItsCount = (bytes: Buffer) =>
  bytes.length > FIRST_FACET && facetsThatFit(bytes) === bytes.readUInt32LE(COUNT_OFFSET);

function readBinary(bytes: Buffer, report: Reporter): Shape {
  const source = new BinarySource(bytes, COUNT_OFFSET, true);
  const promised = source.promised(source.read("uint32"), "triangles", FACET_BYTES);
  const room = facetsThatFit(bytes);
  // A program that writes as it goes may never come back to fill the count in.
  const count = promised === 0 && Number.isInteger(room) ? room : promised;
  if (count > 0 && room >= count + 1 && bytes.subarray(FIRST_FACET + FACET_BYTES * count).some(Boolean))
    report.warn(`its header promises ${counted(count, "triangle")}, and what follows them is left out`);
  const nodes = new Float64Array(9 * count);
  for (let facet = 0; facet < count; facet++) {
    source.position = FIRST_FACET + FACET_BYTES * facet + NORMAL_BYTES;
    for (let k = 0; k < 9; k++) nodes[9 * facet + k] = source.coordinate("float32");
  }
  return { nodes, triangles: indices(3 * count) };
}

/** The words of the text in lower case, however they lie on lines, without the names of solids. */
function* wordsOf(lines: Lines): Generator<string, undefined> {
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const joined = line.toLowerCase().replace(/\bend\s+(?=loop|facet|solid)/g, "end");
    const nameless = joined.replace(/\b((?:end)?solid).*?(?=\bfacet\s+normal\s+\S*(?:\d|nan)|$)/g, "$1 ");
    yield* nameless.split(/[\s\0]+/).filter(Boolean);
  }
}

function readText(bytes: Buffer, report: Reporter): Shape {
  const lines = new Lines(bytes);
  const words = wordsOf(lines);
  const nodes: number[] = [];
  const faces = new Faces();
  let loop: number[] = [];
  let keyword = "";
  for (const word of words) {
    if (NUMBER_OR_NAN.test(word) && (keyword === "normal" || keyword === "color")) continue;
    keyword = word;
    if (word === "vertex") {
      loop.push(nodes.length / 3);
      for (let axis = 0; axis < 3; axis++) nodes.push(lines.real(words.next().value));
    } else if (word === "endloop") {
      faces.add(loop);
      loop = [];
    } else if (!FRAMING.has(word) && word !== "solid" && word !== "endsolid") {
      throw lines.fault(`${quoted(word)} is no keyword of STL`);
    } else if (loop.length > 0) {
      throw lines.fault('"endloop" is missing before this line');
    }
  }
  if (keyword !== "endsolid") throw lines.fault('the file ends before "endsolid"');
  return { nodes, triangles: faces.triangles(nodes, report) };
}

/** Binary files often start with "solid" too, and may say anything in their first 80 bytes; but their count holds a zero byte. */
function isText(bytes: Buffer): boolean {
  const head = headOf(bytes).replace(/(endsolid.*\s*)\0+$/i, "$1");
  return !fitsItsCount(bytes) && !head.includes("\0") && /^\W*solid|facet\s+normal|endsolid/i.test(head);
}

export const isStl = (bytes: Buffer) => fitsItsCount(bytes) || /^\s*solid\b.*\s+facet\s+normal\s/i.test(headOf(bytes));

export function readStl(bytes: Buffer, context: ReadContext): Shape {
  return (isText(bytes) ? readText : readBinary)(bytes, reporterFor(context));
}

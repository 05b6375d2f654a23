// Shared by the tests of tables, arrays and scenes: a cloud, ways to read a file, and a way to damage one.
import { join } from "node:path";
import fc from "fast-check";
import { StippleError } from "../../dist/src/core/errors.js";
import { SILENT } from "../../dist/src/core/plugin.js";
import { readShape, shapeIn } from "../../dist/src/io/readers/index.js";
import { folderWith } from "../support.js";

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** Fibonacci points on the unit sphere, to six decimals. */
export function spherePoints(count) {
  return Array.from({ length: count }, (_, k) => {
    const z = 1 - (2 * k + 1) / count;
    const fromAxis = Math.sqrt(1 - z * z);
    const point = [fromAxis * Math.cos(GOLDEN_ANGLE * k), fromAxis * Math.sin(GOLDEN_ANGLE * k), z];
    return point.map((value) => Number(value.toFixed(6)));
  });
}

/** The shape in a file, with the `notices` and `warnings` of its reader. `beside` holds other files of its folder. */
export function read(name, content, { columns, beside } = {}) {
  const notices = [];
  const warnings = [];
  const report = { notice: (text) => notices.push(text), warn: (text) => warnings.push(text) };
  const shape = readShape(join(folderWith({ [name]: content, ...beside }), name), { columns, report });
  return { ...shape, notices, warnings };
}

/** The positions of the corners of one triangle after another. */
export const cornersOf = ({ nodes, triangles }) =>
  Array.from(triangles).flatMap((k) => [0, 1, 2].map((axis) => nodes[3 * k + axis]));

/** No file of a few kilobytes may make a reader take this many bytes. */
const MOST_MEMORY = 2 ** 26;

/** Whether these bytes give a shape that holds together, or else an error for bad input, within a cap on memory. */
function isReadOrRefused(path, bytes) {
  const before = process.memoryUsage().arrayBuffers;
  let isSound;
  try {
    const { nodes, triangles = [], normals = nodes, data = {} } = shapeIn(bytes, { path, report: SILENT });
    const count = nodes.length / 3;
    isSound =
      [nodes, normals].every((values) => values.length === 3 * count && values.every(Number.isFinite)) &&
      triangles.every((node) => Number.isInteger(node) && node >= 0 && node < count) &&
      Object.values(data).every((values) => values.length === count);
  } catch (error) {
    if (!(error instanceof StippleError)) throw error;
    isSound = error.exitStatus === 2;
  }
  return isSound && process.memoryUsage().arrayBuffers - before < MOST_MEMORY;
}

/** Copies of a file in which up to three runs of bytes are replaced by one of `words`. */
export function damaged(content, words) {
  const bytes = Buffer.from(content);
  const edit = fc.tuple(fc.nat(bytes.length), fc.constantFrom(undefined, 0, 1, 40, 1e6), fc.constantFrom(...words));
  const spliced = (old, [at, cut, word]) =>
    Buffer.concat([old.subarray(0, at), Buffer.from(word, "latin1"), old.subarray(at + (cut ?? word.length))]);
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => edits.reduce(spliced, bytes));
}

/** Throws the smallest of these files that is neither read nor refused. RUNS in the environment asks for more of them. */
export function tryAll(path, files) {
  const property = fc.property(files, (bytes) => isReadOrRefused(path, bytes));
  fc.assert(property, { seed: 15, numRuns: Number(process.env.RUNS ?? 150) });
}

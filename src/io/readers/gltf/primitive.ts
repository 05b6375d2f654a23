// A primitive is a list of vertices with their attributes, and the way in which they are joined.
import { indices } from "../../../core/arrays.js";
import { invalidFile, quoted } from "../lines.js";
import type { Accessors } from "./accessors.js";
import type { Placed } from "./scene.js";
import type { Primitive } from "./schema.js";

/** OpenGL's modes. Those from 1 to 3 draw lines. */
export const MODES = { points: 0, triangles: 4, strip: 5, fan: 6 };
const COLOURS = ["red", "green", "blue", "alpha"];

export const vertexCountOf = ({ attributes }: Primitive, accessors: Accessors) =>
  accessors.describe(attributes.POSITION).count;

/** Positions or normals, with the morph targets added at their default weights. */
export function vectorsOf(
  name: "POSITION" | "NORMAL",
  { primitive, weights }: Placed,
  accessors: Accessors,
): Float64Array {
  const wanted = { width: 3, count: vertexCountOf(primitive, accessors) };
  const vectors = accessors.read(primitive.attributes[name], name, wanted);
  primitive.targets.forEach((target, k) => {
    if (!weights[k] || !(name in target)) return;
    const shifts = accessors.read(target[name], `a morph target's ${name}`, wanted);
    for (let entry = 0; entry < vectors.length; entry++) vectors[entry] += weights[k] * shifts[entry];
  });
  return vectors;
}

/** The vertices in the order in which they are drawn. */
export function drawnVertices(primitive: Primitive, accessors: Accessors): Int32Array {
  const count = vertexCountOf(primitive, accessors);
  if (primitive.indices === undefined) return indices(count);
  const drawn = accessors.read(primitive.indices, "the indices", { width: 1 });
  const stray = drawn.find((vertex) => !(Number.isInteger(vertex) && vertex >= 0 && vertex < count));
  if (stray !== undefined) throw invalidFile(`the vertex index ${stray} is out of range; there are ${count}`);
  return Int32Array.from(drawn);
}

/** Three corners each. Every second triangle of a strip is turned over, so that all face one way. */
export function trianglesOf(drawn: Int32Array, mode: number): Int32Array {
  if (mode === MODES.triangles) {
    if (drawn.length % 3 === 0) return drawn;
    throw invalidFile(`a list of triangles has ${drawn.length} corners, which is no multiple of 3`);
  }
  const triangles = new Int32Array(3 * Math.max(0, drawn.length - 2));
  for (let k = 0; k < drawn.length - 2; k++) {
    const places = mode === MODES.fan ? [0, k + 1, k + 2] : [k, k + 1 + (k % 2), k + 2 - (k % 2)];
    triangles.set(
      places.map((place) => drawn[place]),
      3 * k,
    );
  }
  return triangles;
}

/** The attributes that are data: the colours, and those of the user's own, whose names start with an underscore. */
export function dataAttributesOf({ attributes }: Primitive, accessors: Accessors) {
  return Object.entries(attributes).flatMap(([name, index]) => {
    if (name !== "COLOR_0" && !name.startsWith("_")) return [];
    const { width, isMatrix } = accessors.describe(index);
    if (isMatrix) return [];
    const components =
      name === "COLOR_0" ? COLOURS : Array.from({ length: width }, (_, k) => (width > 1 ? `${name}_${k}` : name));
    const read = (count: number) => accessors.read(index, quoted(name), { width, count });
    return { headings: components.slice(0, width), read };
  });
}

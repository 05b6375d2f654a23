// Shared by the tests of the mesh readers.
import { join } from "node:path";
import { clean } from "../../dist/src/geometry/clean.js";
import { volumeOf } from "../../dist/src/geometry/domain/skin.js";
import { totalArea } from "../../dist/src/geometry/vec3.js";
import { readShape } from "../../dist/src/io/readers/index.js";
import { folderWith, largestDifference } from "../support.js";

/** A file's shape. What the reader said is in `messages`. */
export function readPath(path) {
  const messages = [];
  const say = (text) => messages.push(text);
  return { ...readShape(path, { report: { notice: say, warn: say } }), messages };
}

export const saved = (name, content, others) => join(folderWith({ [name]: content, ...others }), name);
export const read = (name, content, others) => readPath(saved(name, content, others));

export const areaOf = ({ nodes, triangles }) => totalArea(nodes, triangles);

export function enclosedVolume(shape) {
  const { nodes, triangles } = clean(shape, () => {});
  return volumeOf(nodes, triangles);
}

export const coordinate = ({ nodes }, axis) => Array.from(nodes).filter((_, k) => k % 3 === axis);

/** The data that the sample meshes carry. */
export const heatAt = ([x, y, z]) => x + 2 * y + 3 * z;

export function heatError({ nodes, data }) {
  const wanted = Array.from({ length: nodes.length / 3 }, (_, k) => heatAt(nodes.slice(3 * k, 3 * k + 3)));
  return largestDifference(data.heat, wanted);
}

/** Laplace's equation. */
export const laplace = (geometry, boundary) => ({
  geometry,
  fields: { u: { equation: "lap(u)", initial: 0, boundary } },
  steady: true,
});

export const heatFrom = (geometry, initial = "x") => ({
  geometry,
  fields: { u: { equation: "lap(u)", initial } },
  time: { end: 1 },
});

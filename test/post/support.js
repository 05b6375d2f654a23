import { readFileSync } from "node:fs";
import { PNG } from "pngjs";
import { stageOf } from "../../dist/src/post/picture/legend.js";

export function picture(path) {
  const { width, height, data } = PNG.sync.read(readFileSync(path));
  const stage = stageOf({ width, height });
  /** The colour at a place on the stage, measured from its middle in half heights, upwards. */
  const at = (x, y) => {
    const [column, row] = [stage.x + (stage.width + x * stage.height) / 2, stage.y + ((1 - y) * stage.height) / 2].map(
      Math.floor,
    );
    return [...data.subarray(4 * (row * width + column), 4 * (row * width + column) + 3)];
  };
  return { width, height, data, at };
}

export const payloadOf = (path) =>
  JSON.parse(/<script id="data"[^>]*>(.*?)<\/script>/s.exec(readFileSync(path, "utf8"))[1]);

/** A sphere of radius 2 that turns about x, with a phase that is the longitude, and a saved vector that points outward. */
export const GLOBE = {
  geometry: { type: "sphere", radius: 2, nodes: 500 },
  define: { out: "[x, y, z]" },
  fields: {
    v: { kind: "vector", equation: "0", initial: "[0, -z, y]" },
    h: { equation: "1", initial: "z" },
    psi: { kind: "complex", equation: "0", initial: "x + i*y" },
  },
  save: ["out"],
  time: { end: 1 },
  output: { every: 0.5 },
};

/** A vector in the plane. */
export const SHEAR = {
  geometry: { type: "rectangle", nodes: 150 },
  fields: { v: { kind: "vector", equation: "[0, 1]", initial: "[y + 1, x]" } },
  time: { end: 1 },
  output: { every: 0.5 },
};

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

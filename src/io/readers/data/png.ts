// A picture as data from 0 to 1. It fills its bounds as it is seen: x or longitude runs to the right, and y or latitude upwards.
import { createRequire } from "node:module";
import type { DataEntry } from "../../../config/data.js";
import { messageOf } from "../../../core/errors.js";
import { SPACE_AXES, type SpaceAxis } from "../../../system/data/contract.js";
import { invalidFile } from "../lines.js";
import { readBuffer } from "../read-buffer.js";
import { coordinatesIn, rangesOf } from "./bounds.js";
import { type Samples, unclear } from "./contract.js";
import { required } from "./names.js";

/** What red, green, blue and alpha count for in each. Grey is the luma of ITU-R BT.601. */
const CHANNELS: Record<string, readonly number[]> = {
  gray: [0.299, 0.587, 0.114, 0],
  grey: [0.299, 0.587, 0.114, 0],
  red: [1, 0, 0, 0],
  green: [0, 1, 0, 0],
  blue: [0, 0, 1, 0],
  alpha: [0, 0, 0, 1],
};
/** Where the header has the bits of one channel. */
const DEPTH_OFFSET = 24;
/** Of two axes, the one that comes first here runs across the picture. */
const ACROSS_FIRST: readonly string[] = ["lon", ...SPACE_AXES];

export const isPng = (head: Buffer) => head.toString("latin1", 0, 4) === "\x89PNG";

function decoded(path: string) {
  const bytes = readBuffer(path);
  // Few runs have a picture, so the library is not loaded with the command.
  const { PNG } = createRequire(import.meta.url)("pngjs") as typeof import("pngjs");
  const isDeep = bytes[DEPTH_OFFSET] === 16;
  try {
    const { width, height, data } = PNG.sync.read(bytes, { skipRescale: isDeep });
    return { width, height, data, white: isDeep ? 65535 : 255 };
  } catch (error) {
    throw invalidFile(`it cannot be read as a PNG: ${messageOf(error)}`);
  }
}

export function pictureSamples(path: string, entry: DataEntry): Samples {
  const { width, height, data, white } = decoded(path);
  const { ranges, hasUnnamedAxes } = rangesOf(entry, [width, height]);
  if (ranges.some(({ role }) => role === "t"))
    throw unclear("a picture has no axis of time", "Give the bounds of x and y, or of lon and lat.");
  const isColoured = data.some(
    (red, k) => k % 4 === 0 && data[k + 3] > 0 && (red !== data[k + 1] || red !== data[k + 2]),
  );
  if (isColoured && entry.variable === undefined)
    throw unclear(
      "it is in colour, and it is not clear what a colour stands for",
      'Add "variable: gray" for its brightness; or red, green, blue or alpha.',
    );
  const label = required("channel", Object.keys(CHANNELS), String, String(entry.variable ?? "gray"));
  const shares = CHANNELS[label];
  const values = Float64Array.from({ length: width * height }, (_, pixel) => {
    const level = shares.reduce((sum, share, channel) => sum + share * data[4 * pixel + channel], 0);
    // The shares of grey add up to 1 only to rounding, and white must be exactly 1.
    return data[4 * pixel + 3] === 0 && label !== "alpha" ? Number.NaN : Math.round(1000 * level) / (1000 * white);
  });
  const [across, up] = ranges.toSorted((a, b) => ACROSS_FIRST.indexOf(a.role) - ACROSS_FIRST.indexOf(b.role));
  const axes = [
    { name: across.role as SpaceAxis, values: coordinatesIn(across, width, true), stride: 1, hasCells: true },
    { name: up.role as SpaceAxis, values: coordinatesIn(up, height, true).reverse(), stride: width, hasCells: true },
  ];
  return { label, places: { kind: "grid", axes }, slice: () => values, hasUnnamedAxes };
}

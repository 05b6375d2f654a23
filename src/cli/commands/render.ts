import { command, numbersIn, text } from "../command.js";
import {
  ARROWS,
  CAMERA,
  COLORMAP,
  cameraFrom,
  numberIn,
  outputFlags,
  resultFile,
  selectionOf,
  timeFlag,
  withResult,
} from "../result-flags.js";

type Pair = [number, number];

/** "800x600", or one number for a square. */
function sizeIn(value: string): Pair {
  const [width, height = width] = numbersIn("size", value.replace(/x/i, ","), /[x,]/i.test(value) ? 2 : 1);
  return [width, height];
}

function rangeIn(value?: string): Pair | "frame" | "fixed" | undefined {
  return value === undefined || value === "frame" || value === "fixed" ? value : (numbersIn("range", value, 2) as Pair);
}

export const renderCommand = command(
  "render <file>",
  "Draw a field as a PNG, or over time as a GIF",
  (parser) =>
    resultFile(parser).options({
      field: text("by default the first; a vector or complex field gives its magnitude, and psi_arg a phase"),
      ...ARROWS,
      ...timeFlag("last, or all for a GIF"),
      ...CAMERA,
      zoom: text("by default 1"),
      ...COLORMAP,
      range: text("of the colour bar: low,high; frame; or fixed, over the whole run"),
      size: text("in pixels; by default 800x600"),
      ...outputFlags("the result's name with .png"),
    }),
  (flags, terminal) =>
    withResult(flags.file, terminal, async (result) => {
      const { output, force, field, arrows, colormap } = flags;
      const { time } = selectionOf({ time: flags.time });
      const size = flags.size === undefined ? undefined : sizeIn(flags.size);
      const look = { ...cameraFrom(flags), zoom: numberIn("zoom", flags.zoom), range: rangeIn(flags.range) } as const;
      terminal.wrote([await result.render({ output, force, field, arrows, colormap, ...look, time, size })]);
    }),
);

// The layout of a picture, with its caption and its colour bar.
import { short } from "../../core/format.js";
import { drawChart } from "./chart.js";
import { LEVELS } from "./colormaps.js";
import { type Box, FAINT, INK, PAPER, type Pen } from "./pen.js";
import { labelledTicks, type Range } from "./scale.js";

export interface Legend {
  field: string;
  caption: string;
  colours: Uint8Array;
  range: Range;
  /** An angle is interpolated the short way round. */
  isAngle?: boolean;
}

export interface PictureSize {
  width: number;
  height: number;
}

export const textSizeFor = ({ width, height }: PictureSize) => Math.max(11, Math.min(width, height) / 36);
const isUpright = ({ width, height }: PictureSize) => height > 1.05 * width;

/** The part of a picture that the legend leaves free. The bar is at the right, or in an upright picture at the bottom. */
export function stageOf(frame: PictureSize): Box {
  const size = textSizeFor(frame);
  const [right, bottom] = isUpright(frame) ? [size, 4.5 * size] : [7.5 * size, 1.5 * size];
  return { x: size, y: 2.5 * size, width: frame.width - size - right, height: frame.height - 2.5 * size - bottom };
}

function drawBar(pen: Pen, bar: Box, { colours, range }: Legend, size: number): void {
  const isLying = bar.width > bar.height;
  for (let level = 0; level < LEVELS; level++) {
    // Each level covers all that is left of the bar, so no seam shows between them.
    const left = 1 - level / LEVELS;
    const box = isLying
      ? { ...bar, x: bar.x + bar.width * (1 - left), width: bar.width * left }
      : { ...bar, height: bar.height * left };
    pen.rectangle(box, `rgb(${colours.subarray(3 * level, 3 * level + 3).join(",")})`);
  }
  for (const { value, label } of labelledTicks(range, isLying ? 4 : Math.min(6, bar.height / (3 * size)))) {
    const share = (value - range[0]) / (range[1] - range[0]);
    const [x, y] = isLying
      ? [bar.x + share * bar.width, bar.y + bar.height]
      : [bar.x + bar.width, bar.y + (1 - share) * bar.height];
    const [dx, dy] = isLying ? [0, 0.35 * size] : [0.35 * size, 0];
    pen.line(
      [
        [x, y],
        [x + dx, y + dy],
      ],
      FAINT,
      size / 14,
    );
    pen.text(label, x + 1.8 * dx, y + 3 * dy, { size: 0.9 * size, align: isLying ? "middle" : "start" });
  }
}

export function captionOf(time: number, { isSteady, cut }: { isSteady?: boolean; cut?: string }): string {
  return `${isSteady ? "steady state" : `t = ${short(time, 6)}`}${cut ? `, ${cut}` : ""}`;
}

/** A field on an interval. Returns the pixel of each x. */
export function drawProfile(
  pen: Pen,
  frame: PictureSize,
  { field, caption, range }: Legend,
  x: ArrayLike<number>,
  y: ArrayLike<number>,
) {
  const size = textSizeFor(frame);
  drawCaption(pen, frame, caption);
  const box = { x: size, y: 2.8 * size, width: frame.width - size, height: frame.height - 3.2 * size };
  return drawChart(pen, box, { curves: [{ label: field, x, y }], x: { label: "x" }, y: { label: field, range } }, size);
}

function drawCaption(pen: Pen, frame: PictureSize, caption: string): void {
  const size = textSizeFor(frame);
  pen.text(caption, 1.2 * size, 1.5 * size, { size: 1.2 * size, colour: INK });
}

/** An arrow in one shade with an edge in the other, so that it shows on any colour. `longest` is the length of the longest, in pixels. */
export function drawArrow(
  pen: Pen,
  [tail, tip]: readonly (readonly number[])[],
  longest: number,
  shade: "dark" | "light",
): void {
  const [dx, dy] = [tip[0] - tail[0], tip[1] - tail[1]];
  const length = Math.hypot(dx, dy);
  if (!(length > 0.03 * longest)) return;
  // The head and the width shrink more slowly than the length, so that a short arrow still shows its direction.
  const share = Math.sqrt(length / longest);
  const head = Math.min(0.6, 0.28 / share);
  const barb = (side: number) => [tip[0] - head * (dx + 0.45 * side * dy), tip[1] - head * (dy - 0.45 * side * dx)];
  const width = 0.07 * longest * Math.max(0.6, share);
  const colours = shade === "dark" ? [PAPER, INK] : [INK, PAPER];
  for (const [layer, colour] of colours.entries()) {
    const thickness = layer === 0 ? 1.7 * width : width;
    pen.line([tail, tip], colour, thickness);
    pen.line([barb(-1), tip, barb(1)], colour, thickness);
  }
}

/** The longest arrow with its magnitude, at the bottom left; or at the top right, if the bar lies at the bottom. */
export function drawArrowKey(
  pen: Pen,
  frame: PictureSize,
  key: { name: string; largest: number; pixels: number },
): void {
  const size = textSizeFor(frame);
  const [x, y] = isUpright(frame) ? [0.6 * frame.width, 1.5 * size] : [1.2 * size, frame.height - 0.75 * size];
  drawArrow(
    pen,
    [0, key.pixels].map((along) => [x + along, y]),
    key.pixels,
    "dark",
  );
  pen.text(`|${key.name}| = ${short(key.largest, 3)}`, x + key.pixels + size / 2, y, { size: 0.85 * size });
}

/** A caption at the top left, and a labelled colour bar. */
export function drawLegend(pen: Pen, frame: PictureSize, legend: Legend): void {
  const { width, height } = frame;
  const size = textSizeFor(frame);
  drawCaption(pen, frame, legend.caption);
  if (isUpright(frame)) {
    const bar = { x: 0.16 * width, y: height - 3.2 * size, width: 0.68 * width, height: size };
    drawBar(pen, bar, legend, size);
    pen.text(legend.field, width / 2, bar.y - 0.8 * size, { size: 1.1 * size, align: "middle" });
    return;
  }
  const bar = { x: width - 6 * size, y: 0.22 * height, width: 1.1 * size, height: 0.6 * height };
  drawBar(pen, bar, legend, size);
  pen.text(legend.field, bar.x + bar.width / 2, bar.y - 1.4 * size, { size: 1.2 * size, align: "middle" });
}

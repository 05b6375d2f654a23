// Line charts with axes.
import { rangeOf } from "../../core/arrays.js";
import { short } from "../../core/format.js";
import { type Box, FAINT, GRID, type Pen } from "./pen.js";
import { labelledTicks, type Range, usableRange } from "./scale.js";

export interface Curve {
  label: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  hasDots?: boolean;
}

export interface Axis {
  label: string;
  isLog?: boolean;
  /** By default that of the curves. */
  range?: Range;
}

export interface Chart {
  curves: readonly Curve[];
  x: Axis;
  y: Axis;
  /** A vertical line. */
  cursor?: number;
}

/** Colours that stay apart for the colour-blind (Okabe and Ito 2008). */
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

function logTicks([low, high]: Range) {
  const steps = high - low > 2 ? [1] : high - low > 0.7 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 8];
  const stride = Math.ceil((high - low) / 7);
  const found = [];
  for (let power = Math.floor(low); power <= high; power += stride)
    found.push(...steps.map((step) => step * 10 ** power));
  return found
    .map((value) => ({ value, label: short(value, 2) }))
    .filter(({ value }) => Math.log10(value) >= low && Math.log10(value) <= high);
}

/** An axis that runs from the pixel `from` to the pixel `to`. */
function scaleOf({ isLog, range }: Axis, columns: ArrayLike<number>[], from: number, to: number, spacing: number) {
  const warp = isLog ? Math.log10 : Number;
  const { min, max } = rangeOf(
    (range ?? columns.flatMap((column) => Array.from(column))).map(warp).filter(Number.isFinite),
  );
  const [least, most] = usableRange(min <= max ? [min, max] : [0, 1]);
  const margin = (isLog || from > to ? 0.05 : 0) * (most - least);
  const ends: Range = [least - margin, most + margin];
  return {
    place: (value: number) => from + ((to - from) * (warp(value) - ends[0])) / (ends[1] - ends[0]),
    ticks: isLog ? logTicks(ends) : labelledTicks(ends, Math.max(2, Math.abs(to - from) / spacing)),
  };
}

/** Draws curves with their axes and key. Returns the pixel of each x. */
export function drawChart(pen: Pen, box: Box, { curves, x, y, cursor }: Chart, size: number): (x: number) => number {
  const top = box.y + 2.2 * size;
  const bottom = box.y + box.height - 3.2 * size;
  const right = box.x + box.width - 1.5 * size;
  const ys = scaleOf(
    y,
    curves.map((curve) => curve.y),
    bottom,
    top,
    3.5 * size,
  );
  const left = box.x + size * (1 + 0.55 * Math.max(3, ...ys.ticks.map(({ label }) => label.length)));
  const xs = scaleOf(
    x,
    curves.map((curve) => curve.x),
    left,
    right,
    7 * size,
  );
  const small = { size: 0.9 * size, colour: FAINT };
  for (const { value, label } of ys.ticks) {
    pen.line(
      [
        [left, ys.place(value)],
        [right, ys.place(value)],
      ],
      GRID,
      size / 13,
    );
    pen.text(label, left - size / 2, ys.place(value), { ...small, align: "end" });
  }
  for (const { value, label } of xs.ticks) {
    pen.line(
      [
        [xs.place(value), top],
        [xs.place(value), bottom],
      ],
      GRID,
      size / 13,
    );
    pen.text(label, xs.place(value), bottom + size, { ...small, align: "middle" });
  }
  pen.text(x.label, (left + right) / 2, bottom + 2.4 * size, { size, align: "middle" });
  pen.text(y.label, box.x + size / 4, box.y + 0.8 * size, { size });
  if (cursor !== undefined)
    pen.line(
      [
        [xs.place(cursor), top],
        [xs.place(cursor), bottom],
      ],
      FAINT,
      size / 10,
    );
  drawCurves(pen, curves, { xs, ys }, [right, box.y + 0.8 * size], size);
  return xs.place;
}

/** Draws each curve, and its entry in a key that ends at the pixel `keyCorner`. */
function drawCurves(
  pen: Pen,
  curves: Chart["curves"],
  { xs, ys }: Record<"xs" | "ys", ReturnType<typeof scaleOf>>,
  keyCorner: readonly [number, number],
  size: number,
): void {
  let keyEnd = keyCorner[0];
  for (const [k, curve] of [...curves.entries()].reverse()) {
    const colour = PALETTE[k % PALETTE.length];
    const points = Array.from(curve.x, (value, j) => [xs.place(value), ys.place(curve.y[j])]).filter(([a, b]) =>
      Number.isFinite(a + b),
    );
    pen.line(points, colour, size / 6.5);
    for (const [a, b] of curve.hasDots || points.length === 1 ? points : []) pen.dot(a, b, size / 3.5, colour);
    if (curves.length > 1 || curve.hasDots) pen.text(curve.label, keyEnd, keyCorner[1], { size, colour, align: "end" });
    keyEnd -= size * (1 + 0.5 * curve.label.length);
  }
}

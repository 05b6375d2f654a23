// A Pen that draws into an array of pixels.
import { readFileSync } from "node:fs";
import { lazy } from "../../core/arrays.js";
import { packageFile } from "../../platform/package.js";
import { channelsOf } from "./colormaps.js";
import { type Box, INK, type Pen, type TextStyle, TO_BASELINE } from "./pen.js";

type Outline = readonly (readonly number[])[];

/** Made by the build. Lengths are in thousandths of the size. */
const glyphs = lazy(() => {
  const text = readFileSync(packageFile("dist", "glyphs.json"), "utf8");
  return new Map(Object.entries<{ advance: number; outlines: Outline[] }>(JSON.parse(text)));
});

/** A white picture in memory. It is drawn with `fineness` by `fineness` samples to a pixel, which are averaged at the end. */
export class Canvas implements Pen {
  readonly columns: number;
  readonly rows: number;
  /** Red, green and blue of each sample, row by row. */
  readonly samples: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
    readonly fineness: number,
  ) {
    [this.columns, this.rows] = [width * fineness, height * fineness];
    this.samples = new Uint8Array(3 * this.columns * this.rows).fill(255);
  }

  rectangle({ x, y, width, height }: Box, colour: string): void {
    this.fill(
      [
        [
          [x, y],
          [x + width, y],
          [x + width, y + height],
          [x, y + height],
        ],
      ],
      colour,
    );
  }

  line(points: Outline, colour: string, width: number): void {
    for (let k = 1; k < points.length; k++) {
      const [ax, ay] = points[k - 1];
      const [bx, by] = points[k];
      const reach = width / 2 / (Math.hypot(bx - ax, by - ay) || 1);
      const [dx, dy] = [(ay - by) * reach, (bx - ax) * reach];
      this.fill(
        [
          [
            [ax + dx, ay + dy],
            [bx + dx, by + dy],
            [bx - dx, by - dy],
            [ax - dx, ay - dy],
          ],
        ],
        colour,
      );
      if (k > 1) this.dot(ax, ay, width / 2, colour);
    }
  }

  dot(x: number, y: number, radius: number, colour: string): void {
    const angles = Array.from({ length: 16 }, (_, k) => (k * Math.PI) / 8);
    this.fill([angles.map((angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle)])], colour);
  }

  text(text: string, x: number, y: number, { size, align = "start", colour = INK }: TextStyle): void {
    const letters = [...text].flatMap((letter) => glyphs().get(letter) ?? glyphs().get("?") ?? []);
    const unit = size / 1000;
    const length = unit * letters.reduce((sum, { advance }) => sum + advance, 0);
    let left = x - length * { start: 0, middle: 0.5, end: 1 }[align];
    for (const { advance, outlines } of letters) {
      const placed = outlines.map((outline) =>
        outline.map(([a, b]) => [left + unit * a, y + TO_BASELINE * size + unit * b]),
      );
      this.fill(placed, colour);
      left += unit * advance;
    }
  }

  /** How light the picture is at a place, from 0 to 1: its luma by ITU-R BT.601. */
  lumaAt(x: number, y: number): number {
    const at = 3 * (Math.floor(y * this.fineness) * this.columns + Math.floor(x * this.fineness));
    return (0.299 * this.samples[at] + 0.587 * this.samples[at + 1] + 0.114 * this.samples[at + 2]) / 255;
  }

  /** Red, green, blue and alpha of each pixel. */
  pixels(): Uint8Array {
    const { width, height, fineness, columns, samples } = this;
    const pixels = new Uint8Array(4 * width * height).fill(255);
    const sums = new Uint16Array(3 * width);
    for (let y = 0; y < height; y++) {
      sums.fill(0);
      for (let at = 3 * columns * fineness * y, row = 0; row < fineness; row++) {
        for (let x = 0; x < 3 * width; x += 3) {
          for (let k = 0; k < fineness; k++)
            for (let channel = 0; channel < 3; channel++) sums[x + channel] += samples[at++];
        }
      }
      for (let k = 0; k < sums.length; k++) pixels[4 * width * y + k + ((k / 3) | 0)] = sums[k] / fineness ** 2 + 0.5;
    }
    return pixels;
  }

  /** Colours the samples that the outlines wind around. */
  private fill(outlines: readonly Outline[], colour: string): void {
    const { fineness, columns, rows, samples } = this;
    const [red, green, blue] = channelsOf(colour);
    const edges = outlines.flatMap((outline) => outline.map((point, k) => [outline.at(k - 1) ?? point, point]));
    const heights = edges.map(([[, y]]) => y);
    const sampleAt = (length: number, most: number) => Math.max(0, Math.min(most, Math.round(length * fineness)));
    for (let row = sampleAt(Math.min(...heights), rows); row < sampleAt(Math.max(...heights), rows); row++) {
      const y = (row + 0.5) / fineness;
      const crossings = edges
        .filter(([a, b]) => a[1] <= y !== b[1] <= y)
        .map(([a, b]) => ({
          column: sampleAt(a[0] + ((b[0] - a[0]) * (y - a[1])) / (b[1] - a[1]), columns),
          turn: Math.sign(b[1] - a[1]),
        }))
        .sort((a, b) => a.column - b.column);
      for (let k = 0, winding = 0; k + 1 < crossings.length; k++) {
        winding += crossings[k].turn;
        const end = winding === 0 ? 0 : 3 * (row * columns + crossings[k + 1].column);
        for (let at = 3 * (row * columns + crossings[k].column); at < end; at += 3) {
          samples[at] = red;
          samples[at + 1] = green;
          samples[at + 2] = blue;
        }
      }
    }
  }
}

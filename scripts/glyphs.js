// The outlines of the letters that pictures are labelled with, from Roboto.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import opentype from "opentype.js";

const require = createRequire(import.meta.url);
const RANGES = { latin: [0x20, 0xff], greek: [0x391, 0x3c9] };

/** A path of lines and quadratic curves, as polygons. */
function flattened(commands) {
  const outlines = [];
  for (const { type, x, y, x1, y1 } of commands) {
    if (type === "M") outlines.push([]);
    const [x0, y0] = outlines.at(-1).at(-1) ?? [];
    const onCurve = (t) => [
      (1 - t) ** 2 * x0 + 2 * t * (1 - t) * x1 + t * t * x,
      (1 - t) ** 2 * y0 + 2 * t * (1 - t) * y1 + t * t * y,
    ];
    if (type !== "Z") outlines.at(-1).push(...(type === "Q" ? [0.25, 0.5, 0.75, 1].map(onCurve) : [[x, y]]));
  }
  return outlines.map((outline) => outline.map((point) => point.map(Math.round)));
}

/** By letter, in thousandths of the size. */
export function glyphs() {
  const found = {};
  for (const [subset, [first, last]] of Object.entries(RANGES)) {
    const bytes = readFileSync(require.resolve(`@fontsource/roboto/files/roboto-${subset}-400-normal.woff`));
    const font = opentype.parse(Uint8Array.from(bytes).buffer);
    for (let code = first; code <= last; code++) {
      const glyph = font.charToGlyph(String.fromCodePoint(code));
      if (glyph.index === 0) continue;
      const advance = Math.round((1000 * glyph.advanceWidth) / font.unitsPerEm);
      found[String.fromCodePoint(code)] = { advance, outlines: flattened(glyph.getPath(0, 0, 1000).commands) };
    }
  }
  return found;
}

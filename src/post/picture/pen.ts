// The drawing operations that charts and legends use, so that they serve pixels, SVG and the browser alike.

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface TextStyle {
  size: number;
  align?: "start" | "middle" | "end";
  colour?: string;
}

/** What legends and charts are drawn with, into a PNG, an SVG or a page. y runs downwards; colours are those of CSS. */
export interface Pen {
  rectangle(box: Box, colour: string): void;
  /** Through x, y pairs. */
  line(points: readonly (readonly number[])[], colour: string, width: number): void;
  dot(x: number, y: number, radius: number, colour: string): void;
  /** y is the middle of a line of digits. */
  text(text: string, x: number, y: number, style: TextStyle): void;
}

/** The colour of text. */
export const INK = "#1f2430";
export const PAPER = "#ffffff";
/** The colour of lesser labels and marks. */
export const FAINT = "#667085";
/** The colour of a chart's grid. */
export const GRID = "#e4e7ec";
/** The colour of a map's parallels and meridians. */
export const GRATICULE = "#98a2b3";
/** From the middle of a digit down to its baseline, as a share of the size. */
export const TO_BASELINE = 0.355;

// The colour maps, as tables of colours.
import * as d3 from "d3-scale-chromatic";
import { unknownName } from "../../core/suggest.js";

/** The colours in a table: as many as one byte can index. */
export const LEVELS = 256;

const MAPS = new Map<string, (share: number) => string>([
  ["viridis", d3.interpolateViridis],
  ["magma", d3.interpolateMagma],
  ["inferno", d3.interpolateInferno],
  ["plasma", d3.interpolatePlasma],
  ["cividis", d3.interpolateCividis],
  ["turbo", d3.interpolateTurbo],
  ["blue-red", (share) => d3.interpolateRdBu(1 - share)],
  ["gray", (share) => d3.interpolateGreys(1 - share)],
]);

export const COLORMAPS = [...MAPS.keys()];

/** Red, green and blue of "#rrggbb" or "rgb(r, g, b)". */
export function channelsOf(colour: string): number[] {
  if (colour.startsWith("#")) return [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return (colour.match(/\d+/g) ?? []).map(Number);
}

/** Red, green and blue of one level after another. A name that ends in _r is the map reversed. */
export function colourTable(name = COLORMAPS[0]): Uint8Array {
  const isReversed = name.endsWith("_r");
  const map = MAPS.get(name.toLowerCase().replace(/_r$/, ""));
  if (!map) throw unknownName("colormap", name, COLORMAPS);
  const shares = Array.from({ length: LEVELS }, (_, level) => (isReversed ? LEVELS - 1 - level : level) / (LEVELS - 1));
  return Uint8Array.from(shares.flatMap((share) => channelsOf(map(share))));
}

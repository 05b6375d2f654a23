// The colour maps, as tables of colours.
import * as d3 from "d3-scale-chromatic";
import { unknownName } from "../../core/suggest.js";

/** The colours in a table: as many as one byte can index. */
export const LEVELS = 256;

/** Once round the hues at one lightness and chroma of OKLab (Ottosson 2020), so that no angle stands out and the ends meet. */
function cyclic(share: number): string {
  const [lightness, chroma] = [0.72, 0.12];
  const [a, b] = [chroma * Math.cos(2 * Math.PI * share), chroma * Math.sin(2 * Math.PI * share)];
  const l = (lightness + 0.3963 * a + 0.2158 * b) ** 3;
  const m = (lightness - 0.1056 * a - 0.0639 * b) ** 3;
  const s = (lightness - 0.0895 * a - 1.2915 * b) ** 3;
  const linear = [
    4.0767 * l - 3.3077 * m + 0.231 * s,
    -1.2684 * l + 2.6098 * m - 0.3413 * s,
    -0.0042 * l - 0.7034 * m + 1.7076 * s,
  ];
  return `rgb(${linear.map((value) => Math.round(255 * (1.055 * value ** (1 / 2.4) - 0.055)))})`;
}

const MAPS = new Map<string, (share: number) => string>([
  ["viridis", d3.interpolateViridis],
  ["magma", d3.interpolateMagma],
  ["inferno", d3.interpolateInferno],
  ["plasma", d3.interpolatePlasma],
  ["cividis", d3.interpolateCividis],
  ["turbo", d3.interpolateTurbo],
  ["blue-red", (share) => d3.interpolateRdBu(1 - share)],
  ["gray", (share) => d3.interpolateGreys(1 - share)],
  ["cyclic", cyclic],
]);

export const COLORMAPS = [...MAPS.keys()];

export const usualColormap = ({ isAngle }: { isAngle?: boolean }) => (isAngle ? "cyclic" : COLORMAPS[0]);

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

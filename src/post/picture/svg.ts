// A Pen that writes SVG.
import { escapeMarkup } from "../../io/markup.js";
import { MARK } from "../output.js";
import { INK, type Pen, TO_BASELINE } from "./pen.js";

/** An SVG document of whatever `draw` draws. */
export function svgOf(width: number, height: number, draw: (pen: Pen) => void): string {
  const parts: string[] = [];
  const add = (tag: string, attributes: Record<string, string | number>, text = "") => {
    const pairs = Object.entries(attributes).map(
      ([name, value]) => `${name}="${typeof value === "number" ? +value.toFixed(2) : value}"`,
    );
    parts.push(`<${tag} ${pairs.join(" ")}>${escapeMarkup(text)}</${tag}>`);
  };
  add("rect", { width, height, fill: "white" });
  draw({
    rectangle: (box, fill) => add("rect", { ...box, fill }),
    line(path, stroke, thickness) {
      const points = path.map(([x, y]) => `${x.toFixed(2)},${y.toFixed(2)}`).join(" ");
      add("polyline", { points, stroke, "stroke-width": thickness, fill: "none" });
    },
    dot: (cx, cy, r, fill) => add("circle", { cx, cy, r, fill }),
    text: (text, x, y, { size, align = "start", colour = INK }) =>
      add("text", { x, y: y + TO_BASELINE * size, "font-size": size, "text-anchor": align, fill: colour }, text),
  });
  const frame = `viewBox="0 0 ${width} ${height}" width="${width}" height="${height}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${frame} font-family="sans-serif">\n<!-- ${MARK} -->\n${parts.join("\n")}\n</svg>\n`;
}

// The viewer's helpers for page elements, packed data and canvases.
import type { PictureSize } from "../../picture/legend.js";
import { INK, type Pen, TO_BASELINE } from "../../picture/pen.js";
import type { Packed, PackedMesh, Payload } from "../payload.js";

export function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function fillSelect(select: HTMLSelectElement, values: readonly string[], chosen = values[0]): void {
  select.replaceChildren(...values.map((value) => new Option(value, value, false, value === chosen)));
}

export function unpack(packed: Packed): ArrayBuffer {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes.buffer;
}

export const mapOf = ({ projection }: Payload, { points }: PackedMesh) =>
  projection && points ? { projection, points: Float64Array.from(new Float32Array(unpack(points))) } : undefined;

export const frameOf = ({ clientWidth, clientHeight }: HTMLElement): PictureSize => ({
  width: clientWidth,
  height: clientHeight,
});

/** Clears a canvas, and gives a pen that draws on it in CSS pixels. */
export function penOn(canvas: HTMLCanvasElement): Pen {
  const { width, height } = frameOf(canvas);
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.lineJoin = "round";
  const begin = (colour: string) => {
    context.fillStyle = context.strokeStyle = colour;
    context.beginPath();
  };
  return {
    rectangle(box, colour) {
      begin(colour);
      context.fillRect(box.x, box.y, box.width, box.height);
    },
    line(points, colour, thickness) {
      begin(colour);
      context.lineWidth = thickness;
      for (const [x, y] of points) context.lineTo(x, y);
      context.stroke();
    },
    dot(x, y, radius, colour) {
      begin(colour);
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    },
    text(text, x, y, { size, align = "start", colour = INK }) {
      begin(colour);
      context.font = `${size}px system-ui, sans-serif`;
      context.textAlign = align === "middle" ? "center" : align;
      context.fillText(text, x, y + TO_BASELINE * size);
    },
  };
}

/** Offers the canvases, one over the other on white, as a PNG file. */
export function savePng(layers: readonly HTMLCanvasElement[], name: string): void {
  const { width, height } = layers[0];
  const sheet = Object.assign(document.createElement("canvas"), { width, height });
  const context = sheet.getContext("2d") as CanvasRenderingContext2D;
  context.fillStyle = "white";
  context.fillRect(0, 0, width, height);
  for (const layer of layers) context.drawImage(layer, 0, 0, width, height);
  Object.assign(document.createElement("a"), { download: name, href: sheet.toDataURL("image/png") }).click();
}

// Encodes pixels as PNG and GIF files.
import { crc32 } from "node:zlib";
import gifenc from "gifenc";
import { PNG } from "pngjs";
import { MARK } from "../output.js";
import type { PictureSize } from "./legend.js";

/** How long an animation shows each frame. */
const FRAME_MS = 80;
/** It rests on the last frame, so that the final state can be seen before it repeats. */
const LAST_FRAME_MS = 1500;
/** The bytes of a PNG's signature and IHDR chunk. Our mark goes after them. */
const PNG_HEAD = 33;
/** The bytes of a GIF's header, full palette and looping block. Our mark goes after them. */
const GIF_HEAD = 13 + 768 + 19;

const inserted = (file: Uint8Array, at: number, block: Uint8Array) =>
  Buffer.concat([file.subarray(0, at), block, file.subarray(at)]);

export function encodePng(pixels: Uint8Array, { width, height }: PictureSize): Buffer {
  const image = Object.assign(new PNG({ width, height }), { data: Buffer.from(pixels.buffer) });
  const chunk = Buffer.from(`....tEXtSoftware\0${MARK}....`);
  chunk.writeUInt32BE(chunk.length - 12);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return inserted(PNG.sync.write(image, { colorType: 2, deflateStrategy: 0 }), PNG_HEAD, chunk);
}

/** A Bayer matrix. Its fixed pattern breaks up the bands of a small palette, and does not flicker. */
const DITHER = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5].map((rank) => 0.5 * (rank - 7.5));

function dithered(pixels: Uint8Array, width: number): Uint8Array {
  const clamped = new Uint8ClampedArray(pixels.buffer);
  for (let pixel = 0; pixel < pixels.length / 4; pixel++) {
    const shift = DITHER[4 * (Math.floor(pixel / width) & 3) + ((pixel % width) & 3)];
    for (let at = 4 * pixel; at < 4 * pixel + 3; at++) if (clamped[at] < 255) clamped[at] += shift;
  }
  return pixels;
}

/** One palette, from a few of the frames, serves them all; so colours do not flicker. */
export function encodeGif(
  frames: readonly number[],
  pixelsOf: (frame: number) => Uint8Array,
  { width, height }: PictureSize,
): Buffer {
  const samples = [0, 0.3, 0.6, 1].map((share) => pixelsOf(frames[Math.round(share * (frames.length - 1))]));
  const found = gifenc.quantize(Uint8Array.from(Buffer.concat(samples)), 255);
  const palette = Array.from({ length: 256 }, (_, k) => found[k] ?? [255, 255, 255]);
  const encoder = gifenc.GIFEncoder();
  frames.forEach((frame, k) => {
    const options = {
      palette: k === 0 ? palette : undefined,
      delay: k === frames.length - 1 ? LAST_FRAME_MS : FRAME_MS,
    };
    encoder.writeFrame(gifenc.applyPalette(dithered(pixelsOf(frame), width), palette), width, height, options);
  });
  encoder.finish();
  return inserted(
    encoder.bytesView(),
    GIF_HEAD,
    Buffer.from(`\x21\xfe${String.fromCharCode(MARK.length)}${MARK}\0`, "latin1"),
  );
}

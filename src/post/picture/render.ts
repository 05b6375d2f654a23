// Draws a result as a PNG picture or a GIF animation.
import { extname } from "node:path";
import { rangeOf } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import type { Reporter } from "../../core/plugin.js";
import type { ResultReader } from "../../io/result/reader.js";
import { checkReplaceable, type Destination, stemOf, writeOutput } from "../output.js";
import { type Selection, selected, thinned } from "../selection.js";
import { type CameraOptions, cameraOf } from "./camera.js";
import { Canvas } from "./canvas.js";
import { colourTable } from "./colormaps.js";
import { encodeGif, encodePng } from "./encode.js";
import { captionOf, drawLegend, drawProfile, type Legend, type PictureSize, stageOf } from "./legend.js";
import { Raster } from "./raster.js";
import { type Range, usableRange } from "./scale.js";
import { type Scene, type SceneOptions, scenesOf } from "./scene.js";

export interface RenderOptions extends CameraOptions, SceneOptions, Destination, Pick<Selection, "time"> {
  /** By default the first. */
  field?: string;
  colormap?: string;
  /** The values at the ends of the colour bar: given, those of each frame, or those of the whole run (a GIF's default). */
  range?: Range | "frame" | "fixed";
  /** Width and height in pixels; by default 800 by 600. */
  size?: readonly [number, number];
  zoom?: number;
}

/** In pixels: the least side of a picture, which must leave room for its legend. */
const SMALLEST = 120;
/** In pixels: the largest side, which bounds the memory for drawing. */
const LARGEST = 4096;
/** An animation is thinned to this many frames, which bounds its size and the time to draw it. */
const MOST_FRAMES = 200;

function frameOf({ size: [width, height] = [800, 600], zoom = 1 }: RenderOptions): PictureSize {
  if (!(zoom > 0)) throw new StippleError("USAGE", `cannot zoom by ${zoom}`, { remedy: "Give more than 0." });
  if ([width, height].every((side) => Number.isInteger(side) && side >= SMALLEST && side <= LARGEST))
    return { width, height };
  const remedy = `Give ${SMALLEST} to ${LARGEST} pixels each way, as in 800x600.`;
  throw new StippleError("USAGE", `cannot make a picture of ${width} by ${height}`, { remedy });
}

function destinationOf(result: ResultReader, { output, time, force }: RenderOptions) {
  const path = output ?? `${stemOf(result.path)}.${time === "all" ? "gif" : "png"}`;
  const suffix = extname(path).toLowerCase();
  if (suffix !== ".gif" && (suffix !== ".png" || time === "all")) {
    const remedy = "End its name in .png for one time, or in .gif for all.";
    throw new StippleError("USAGE", `cannot write this picture as ${path}`, { remedy });
  }
  checkReplaceable(path, force);
  return { path, isGif: suffix === ".gif" };
}

/** The colour bar's range in each frame. */
function rangesOf(
  result: ResultReader,
  field: string,
  range: NonNullable<RenderOptions["range"]>,
): (frame: number) => Range {
  const { min, max } = result.diagnostics(field);
  if (range === "frame") return (frame) => usableRange([min[frame], max[frame]]);
  const fixed = usableRange(range === "fixed" ? [rangeOf(min).min, rangeOf(max).max] : range);
  return () => fixed;
}

function painterOf(
  scene: Scene,
  outline: Float32Array,
  canvas: Canvas,
  options: RenderOptions,
): (values: Float64Array, legend: Legend) => void {
  if (scene.isLine) {
    const x = Array.from(scene.nodes, (_, k) => scene.centre[0] + scene.radius * scene.positions[3 * k]);
    return (values, legend) => drawProfile(canvas, canvas, legend, x, values);
  }
  const raster = new Raster(
    scene,
    cameraOf(options, scene.facing),
    canvas,
    stageOf(canvas),
    options.zoom ?? 1,
    outline,
  );
  return (values, legend) => {
    raster.paint(values, legend.range, legend.colours);
    drawLegend(canvas, canvas, legend);
  };
}

/** Writes a PNG or a GIF, and returns its path. */
export function render(result: ResultReader, options: RenderOptions, report: Reporter): string {
  const { path, isGif } = destinationOf(result, options);
  const size = frameOf(options);
  const field = result.fieldNamed(options.field);
  const colours = colourTable(options.colormap);
  const { frames } = selected(result, { time: options.time ?? (isGif ? "all" : "last") }, report);
  const rangeAt = rangesOf(result, field, options.range ?? (frames.length > 1 ? "fixed" : "frame"));
  const scenes = scenesOf(result, frames, options);
  const canvas = new Canvas(size.width, size.height, size.width * size.height > 2e6 ? 2 : 3);
  let painter: { scene: Scene; draw: ReturnType<typeof painterOf> } | undefined;
  const pixelsOf = (frame: number) => {
    const scene = scenes.at(frame);
    if (painter?.scene !== scene) painter = { scene, draw: painterOf(scene, scenes.outline, canvas, options) };
    const caption = captionOf(result.times[frame], { isSteady: result.config.steady, cut: scene.cut });
    canvas.samples.fill(255);
    painter.draw(scene.sample(result.frame(field, frame)), { field, caption, colours, range: rangeAt(frame) });
    return canvas.pixels();
  };
  if (frames.length > MOST_FRAMES) report.notice(`the animation shows ${MOST_FRAMES} of the ${frames.length} frames`);
  const bytes = isGif ? encodeGif(thinned(frames, MOST_FRAMES), pixelsOf, size) : encodePng(pixelsOf(frames[0]), size);
  return writeOutput(path, options.force, (write) => write(bytes));
}

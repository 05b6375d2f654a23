// Draws a result as a PNG picture or a GIF animation.

import { extname } from "node:path";
import { lazy, rangeOf } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import type { Reporter } from "../../core/plugin.js";
import type { ResultReader } from "../../io/result/reader.js";
import type { WholeField } from "../../io/result/whole-fields.js";
import { checkReplaceable, type Destination, stemOf, writeOutput } from "../output.js";
import { extremesOf, magnitudeOf, type Quantity, shownFor, writtenNames } from "../quantities.js";
import { type Selection, selected, thinned } from "../selection.js";
import type { Arrows } from "./arrows.js";
import { type CameraOptions, cameraOf } from "./camera.js";
import { Canvas } from "./canvas.js";
import { colourTable, usualColormap } from "./colormaps.js";
import { encodeGif, encodePng } from "./encode.js";
import { captionOf, drawLegend, drawProfile, type Legend, type PictureSize, stageOf, textSizeFor } from "./legend.js";
import { arrowPainter, drawGraticule } from "./overlays.js";
import type { Box } from "./pen.js";
import { projectionNamed } from "./projections.js";
import { Raster } from "./raster.js";
import { type Range, usableRange } from "./scale.js";
import { type SceneOptions, scenesOf } from "./scene.js";
import type { Scene } from "./scene-contract.js";
import { type ArrowOptions, arrowsFor, componentsOn, valuesOn } from "./subject.js";

export interface RenderOptions extends ArrowOptions, CameraOptions, SceneOptions, Destination, Pick<Selection, "time"> {
  /** By default the first. A vector or a complex field is drawn as its magnitude. */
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

/** The values that the colours or the arrows span in each frame. */
function rangesOf(
  result: ResultReader,
  quantity: Quantity,
  range: NonNullable<RenderOptions["range"]>,
): (frame: number) => Range {
  const extremesIn = extremesOf(result, quantity);
  if (range === "frame") return (frame) => [extremesIn(frame).min, extremesIn(frame).max];
  if (range !== "fixed") return () => range;
  const all = Array.from(result.times, (_, frame) => extremesIn(frame));
  const fixed = [rangeOf(all.map(({ min }) => min)).min, rangeOf(all.map(({ max }) => max)).max] as const;
  return () => fixed;
}

/** The arrows in each frame. Their scale is that of the frame, or else one for the whole run. */
function arrowsOf(result: ResultReader, vector: WholeField, isFixed: boolean): (scene: Scene, frame: number) => Arrows {
  const rangeAt = rangesOf(result, magnitudeOf(vector), isFixed ? "fixed" : "frame");
  return (scene, frame) => ({
    name: vector.name,
    columns: componentsOn(scene, result, vector.components, frame),
    largest: rangeAt(frame)[1],
  });
}

/** A map leaves room around it for the labels of its graticule. */
function stageFor(canvas: Canvas, { map }: Scene): Box {
  const { x, y, width, height } = stageOf(canvas);
  const margin = map ? Math.min(textSizeFor(canvas), width / 10) : 0;
  return { x: x + 2 * margin, y: y + margin, width: width - 4 * margin, height: height - 2 * margin };
}

type Painter = (values: Float64Array, legend: Legend, arrows?: Arrows) => void;

function painterOf(scene: Scene, outline: Float32Array, canvas: Canvas, options: RenderOptions): Painter {
  if (scene.isLine) {
    const x = Array.from(scene.nodes, (_, k) => scene.centre[0] + scene.radius * scene.positions[3 * k]);
    return (values, legend) => drawProfile(canvas, canvas, legend, x, values);
  }
  const [camera, zoom] = [cameraOf(options, scene.facing), options.zoom ?? 1];
  const raster = new Raster(scene, camera, canvas, stageFor(canvas, scene), zoom, outline);
  const drawArrows = lazy(() => arrowPainter(canvas, scene, raster, camera, zoom));
  return (values, legend, arrows) => {
    raster.paint(values, legend);
    if (scene.map) drawGraticule(canvas, projectionNamed(scene.map.projection), raster);
    if (arrows) drawArrows()(arrows);
    drawLegend(canvas, canvas, legend);
  };
}

/** Writes a PNG or a GIF, and returns its path. */
export function render(result: ResultReader, options: RenderOptions, report: Reporter): string {
  const { path, isGif } = destinationOf(result, options);
  const size = frameOf(options);
  const quantity = shownFor(result, options.field ?? writtenNames(result)[0]);
  const vector = arrowsFor(result, quantity.name, options);
  const colours = colourTable(options.colormap ?? usualColormap(quantity));
  const { frames } = selected(result, { time: options.time ?? (isGif ? "all" : "last") }, report);
  const range = options.range ?? (frames.length > 1 ? "fixed" : "frame");
  const rangeAt = rangesOf(result, quantity, range);
  const arrowsAt = vector && arrowsOf(result, vector, range === "fixed" || (range !== "frame" && frames.length > 1));
  const scenes = scenesOf(result, frames, options);
  const canvas = new Canvas(size.width, size.height, size.width * size.height > 2e6 ? 2 : 3);
  let painter: { scene: Scene; draw: Painter } | undefined;
  const pixelsOf = (frame: number) => {
    const scene = scenes.at(frame);
    if (painter?.scene !== scene) painter = { scene, draw: painterOf(scene, scenes.outline, canvas, options) };
    const caption = captionOf(result.times[frame], { isSteady: result.config.steady, cut: scene.cut });
    canvas.samples.fill(255);
    const legend = {
      field: quantity.label,
      isAngle: quantity.isAngle,
      caption,
      colours,
      range: usableRange(rangeAt(frame)),
    };
    painter.draw(valuesOn(scene, result, quantity, frame), legend, arrowsAt?.(scene, frame));
    return canvas.pixels();
  };
  if (frames.length > MOST_FRAMES) report.notice(`the animation shows ${MOST_FRAMES} of the ${frames.length} frames`);
  const bytes = isGif ? encodeGif(thinned(frames, MOST_FRAMES), pixelsOf, size) : encodePng(pixelsOf(frames[0]), size);
  return writeOutput(path, options.force, (write) => write(bytes));
}

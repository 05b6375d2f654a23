// Writes a result as one HTML page, thinning its frames and its mesh to fit a given size.

import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { mapValues, rangeOf } from "../../core/arrays.js";
import { StippleError } from "../../core/errors.js";
import { counted } from "../../core/format.js";
import type { Reporter } from "../../core/plugin.js";
import { escapeMarkup } from "../../io/markup.js";
import type { ResultReader } from "../../io/result/reader.js";
import { packageFile } from "../../platform/package.js";
import { checkReplaceable, type Destination, MARK, stemOf, writeOutput } from "../output.js";
import { type CameraOptions, cameraOf } from "../picture/camera.js";
import { colourTable } from "../picture/colormaps.js";
import { type SceneOptions, type Scenes, scenesOf } from "../picture/scene.js";
import type { Scene } from "../picture/scene-contract.js";
import { type ArrowOptions, arrowFieldsOf, arrowsFor, valuesOn } from "../picture/subject.js";
import {
  extremesOf,
  nodalValues,
  phaseOf,
  type Quantity,
  quantitiesNamed,
  shownFor,
  wholeFieldNamed,
  writtenNames,
} from "../quantities.js";
import { type Selection, selected, thinned } from "../selection.js";
import type { PackedField, Payload } from "./payload.js";
import { thinScene } from "./thin.js";

export interface ViewOptions extends ArrowOptions, CameraOptions, SceneOptions, Destination, Pick<Selection, "fields"> {
  /** By default the result's name. */
  title?: string;
  colormap?: string;
  /** The page is thinned to at most this many megabytes; by default 20. */
  maxSize?: number;
}

/** Frames are dropped down to this many before any vertex is. */
const FEWEST_FRAMES = 20;
const MOST_DIAGNOSTICS = 1000;
/** The size in base64 of a vertex, with its normal, its node and its triangles. */
const VERTEX_BYTES = 76;
/** What a vertex of a map adds: its point on the sphere. */
const POINT_BYTES = 16;
/** The size in base64 of one value of 4 bytes. */
const VALUE_BYTES = 16 / 3;
/** The size of what goes with each frame of a field, beside its values. */
const FRAME_BYTES = 140;
/** In MB: the least size that a page may be limited to, and the default. The viewer's script must fit in it too. */
const SMALLEST_SIZE = 2;
/** In MB: the largest. A page is built as one string, and V8 limits those to about 512 MB. */
const LARGEST_SIZE = 400;

const pack = (array: Float32Array | Int32Array) =>
  Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString("base64");
const asset = (name: string) => readFileSync(packageFile("dist", "viewer", name), "utf8");

/** The frames that fit into so many bytes, each with its scene. Nodes that move are stored with every frame. */
function fitted(scenes: Scenes, isMoving: boolean, allFrames: readonly number[], fields: number, bytes: number) {
  const whole = scenes.at(allFrames[allFrames.length - 1]);
  const vertex = VERTEX_BYTES + (whole.map ? POINT_BYTES : 0);
  const [once, perFrame] = isMoving ? [0, vertex + fields * VALUE_BYTES] : [vertex, fields * VALUE_BYTES];
  const fewest = Math.min(FEWEST_FRAMES, allFrames.length);
  const last = thinScene(whole, Math.max(100, (bytes - fewest * fields * FRAME_BYTES) / (once + fewest * perFrame)));
  const count = last.nodes.length;
  const frames = thinned(
    allFrames,
    Math.max(fewest, Math.floor((bytes - count * once) / (count * perFrame + fields * FRAME_BYTES))),
  );
  const most = Math.max(count, (bytes / frames.length - fields * FRAME_BYTES) / perFrame);
  return { whole, frames, shown: frames.map((frame) => (isMoving ? thinScene(scenes.at(frame), most) : last)) };
}

/** What the page offers. A whole field comes with its components, from which arrows are drawn, and a complex one with its phase. */
function offered(result: ResultReader, { fields = writtenNames(result), arrows }: ViewOptions): Quantity[] {
  const vector = arrowsFor(result, "", { arrows });
  const quantities = [...fields, ...(vector ? [vector.name] : [])].flatMap((name) => {
    const whole = wholeFieldNamed(result, name);
    const phase = whole?.kind === "complex" ? [phaseOf(whole)] : [];
    return [shownFor(result, name), ...phase, ...quantitiesNamed(result, whole?.components ?? [])];
  });
  return [...new Map(quantities.map((quantity) => [quantity.name, quantity])).values()];
}

/** The file has the diagnostics of its own fields. Of any other quantity, the page plots the range of its values. */
function diagnosticsOf(result: ResultReader, quantity: Quantity, plotted: number[]): PackedField["diagnostics"] {
  if (quantity.isStored)
    return mapValues(result.diagnostics(quantity.components[0]), (values) => plotted.map((frame) => values[frame]));
  const ranges = plotted.map((frame) => rangeOf(nodalValues(result, quantity, frame)));
  return { min: ranges.map(({ min }) => min), max: ranges.map(({ max }) => max) };
}

function packField(
  result: ResultReader,
  quantity: Quantity,
  shown: Scene[],
  frames: number[],
  plotted: number[],
): PackedField {
  const { name, label, isAngle } = quantity;
  const extremesIn = extremesOf(result, quantity);
  return {
    name,
    label,
    isAngle,
    components: arrowFieldsOf(result).find((vector) => vector.name === name)?.components,
    frames: frames.map((frame, k) => {
      const { min, max } = extremesIn(frame);
      // Single precision would lose small changes on a large level.
      const offset = max - min < 0.01 * Math.abs(min) ? min : 0;
      const values = Float32Array.from(valuesOn(shown[k], result, quantity, frame).map((value) => value - offset));
      return { min, max, offset, values: pack(values) };
    }),
    diagnostics: diagnosticsOf(result, quantity, plotted),
  };
}

function payloadOf(result: ResultReader, options: ViewOptions, fixedBytes: number, report: Reporter): Payload {
  const { title = basename(stemOf(result.path)), colormap, arrows, projection, maxSize = 20 } = options;
  const { frames: all } = selected(result, {}, report);
  const fields = offered(result, options);
  const scenes = scenesOf(result, all, options);
  const plotted = thinned(all, MOST_DIAGNOSTICS);
  const bytes = 1e6 * maxSize - fixedBytes - 25 * plotted.length * (1 + 4 * fields.length);
  const { whole, shown, frames } = fitted(scenes, result.isMoving, all, fields.length, bytes);
  const scene = shown[shown.length - 1];
  const kept = `${scene.nodes.length} of ${whole.nodes.length} points and ${frames.length} of ${all.length} frames`;
  const thinning =
    scene.nodes.length < whole.nodes.length || frames.length < all.length
      ? [`Thinned to fit ${maxSize} MB: it shows ${kept}.`]
      : [];
  for (const note of thinning) report.notice(`${note} --max-size changes that.`);
  const { operator, integrator } = result.config;
  const summary = [
    counted(result.meshAt(all[all.length - 1]).count, "node"),
    operator.type,
    integrator?.type ?? "steady",
    ...(result.status === "complete" ? [] : [result.status]),
  ];
  return {
    title,
    notes: [summary.join(" · "), ...thinning],
    colormap,
    arrows,
    projection,
    camera: cameraOf(options, scene.facing),
    meshes: [...new Set(shown)].map((shownScene) => ({
      positions: pack(shownScene.positions),
      normals: pack(shownScene.normals),
      triangles: pack(shownScene.triangles),
      nodes: pack(shownScene.nodes),
      points: shownScene.map && pack(Float32Array.from(shownScene.map.points)),
    })),
    centre: scene.centre,
    radius: scene.radius,
    isFlat: scene.facing !== undefined,
    isLine: scene.isLine,
    cut: scene.cut,
    isSteady: result.config.steady,
    times: frames.map((frame) => result.times[frame]),
    diagnosticTimes: plotted.map((frame) => result.times[frame]),
    fields: fields.map((quantity) => packField(result, quantity, shown, frames, plotted)),
  };
}

/** Writes one HTML file that needs nothing else, and returns its path. */
export function writePage(result: ResultReader, options: ViewOptions, report: Reporter): string {
  const { output = `${stemOf(result.path)}.html`, maxSize = SMALLEST_SIZE, force } = options;
  if (!(maxSize >= SMALLEST_SIZE && maxSize <= LARGEST_SIZE)) {
    throw new StippleError("USAGE", `cannot fit a page into ${maxSize} MB`, {
      remedy: `Give ${SMALLEST_SIZE} to ${LARGEST_SIZE}.`,
    });
  }
  checkReplaceable(output, force);
  colourTable(options.colormap);
  const [template, style, script] = ["page.html", "page.css", "main.js"].map(asset);
  const payload = payloadOf(result, options, template.length + style.length + script.length + 10_000, report);
  // With every "<" escaped, no text in the data can end its script element.
  const data = JSON.stringify(payload).replaceAll("<", "\\u003c");
  const slots: Record<string, string> = {
    head: `<meta name="generator" content="${MARK}">\n<title>${escapeMarkup(payload.title)}</title>\n<style>${style}</style>`,
    scripts: `<script id="data" type="application/json">${data}</script>\n<script>${script}</script>`,
  };
  return writeOutput(output, force, (write) => write(template.replace(/<!--(\w+)-->/g, (_, name) => slots[name])));
}

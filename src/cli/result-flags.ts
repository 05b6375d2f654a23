// What the commands on a result file share.
import type { Argv } from "yargs";
import type { CameraOptions } from "../post/picture/camera.js";
import type { SceneOptions } from "../post/picture/scene.js";
import type { Result } from "../post/result.js";
import type { Selection } from "../post/selection.js";
import { numbersIn, text, texts } from "./command.js";
import type { CommonFlags, Terminal } from "./terminal.js";

export const resultFile = (parser: Argv<CommonFlags>) =>
  parser.positional("file", { type: "string", demandOption: true, describe: "a result" });

export const FIELDS = {
  field: texts("fields to take, as in u,v; by default all"),
} as const;
export const timeFlag = (usual: string) => ({ time: text(`a time, first, last or all; by default ${usual}`) });
export const SPAN = {
  from: text("the start of a stretch of time; by default the first saved"),
  to: text("its end; by default the last"),
};
export const BOUNDARY = { boundary: text("integrate over the boundary of this name, or all") };
export const COLORMAP = {
  colormap: text("viridis, magma, inferno, plasma, cividis, turbo, blue-red, gray or cyclic; add _r to reverse"),
};
export const ARROWS = { arrows: text("a vector to draw as arrows, or none; by default the field, if it is a vector") };
export const CAMERA = {
  projection: text("a map of a sphere: equirectangular, mollweide, north-pole or south-pole"),
  slice: text("planes through a 3D domain, as in z=0.3 or x,y=1; by default x,y,z, through the middle"),
  camera: text("azimuth,elevation in degrees; a direction x,y,z; or x, -x, y, -y, z, -z, top, front, ..."),
  up: text("the axis that points up; by default z"),
};

export function outputFlags(usual: string) {
  return {
    output: text(`where to write; by default ${usual}`),
    force: { type: "boolean", describe: "replace an existing file" },
  } as const;
}

export function numberIn(flag: string, value?: string): number | undefined {
  return value === undefined ? undefined : numbersIn(flag, value, 1)[0];
}

export const spanFrom = ({ from, to }: { from?: string; to?: string }) => ({
  from: numberIn("from", from),
  to: numberIn("to", to),
});

export function selectionOf({ field, time }: { field?: string[]; time?: string }): Selection {
  const word = (["first", "last", "all"] as const).find((known) => known === time);
  return { fields: field?.flatMap((names) => names.split(",")), time: word ?? numberIn("time", time) };
}

export function cameraFrom({
  camera,
  up,
  slice,
  projection,
}: {
  camera?: string;
  up?: string;
  slice?: string;
  projection?: string;
}): CameraOptions & SceneOptions {
  return {
    camera: camera && /\d/.test(camera) ? numbersIn("camera", camera) : camera,
    up: up as CameraOptions["up"],
    slice,
    projection: projection as SceneOptions["projection"],
  };
}

export async function withResult(file: string, terminal: Terminal, work: (result: Result) => void | Promise<void>) {
  const { openResult } = await import("../post/result.js");
  const result = await openResult(file, terminal);
  try {
    await work(result);
  } finally {
    result.close();
  }
}

/** Prints a table as CSV, or writes it to the file that was asked for. */
export async function deliverCsv(
  header: string[],
  rows: Iterable<number[]>,
  { output, force }: { output?: string; force?: boolean },
  terminal: Terminal,
) {
  const [{ csvRow }, { writeOutput }] = await Promise.all([import("../post/csv.js"), import("../post/output.js")]);
  const lines = (function* () {
    yield csvRow(header);
    for (const row of rows) yield csvRow(row);
  })();
  if (output === undefined) return terminal.stream(lines);
  writeOutput(output, force, (write) => {
    for (const line of lines) write(line);
  });
  terminal.wrote([output]);
}

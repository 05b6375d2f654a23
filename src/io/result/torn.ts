// A result whose run was killed, and which has lost its journal, as when it alone was copied. A frame may be half written.
import { rangeOf } from "../../core/arrays.js";
import type { Dataset, File, Group } from "./hdf5.js";
import { groupOfFrame } from "./mesh.js";

const datasetIn = (file: File, path: string) => file.get(path) as Dataset;

/** The datasets that gain a row with each frame. */
function seriesOf(file: File, fields: readonly string[]): Dataset[] {
  const ofField = (name: string) => [
    `fields/${name}`,
    ...(file.get(`diagnostics/${name}`) as Group).keys().map((key) => `diagnostics/${name}/${key}`),
  ];
  return ["time", ...fields.flatMap(ofField)].map((path) => datasetIn(file, path));
}

/** A frame's least and largest values are stored apart from it, so they serve as its checksum. */
function isWhole(file: File, fields: readonly string[], frame: number): boolean {
  const rowOf = (path: string) => datasetIn(file, path).slice([[frame, frame + 1]]) as Float64Array;
  const times = datasetIn(file, "time").value as Float64Array;
  const [count] = datasetIn(file, file.get("moving") ? `${groupOfFrame(frame)}/nodes` : "nodes").shape as number[];
  const matches = (name: string) => {
    const { min, max } = rangeOf(rowOf(`fields/${name}`).subarray(0, count));
    return min === rowOf(`diagnostics/${name}/min`)[0] && max === rowOf(`diagnostics/${name}/max`)[0];
  };
  return (frame === 0 || times[frame] > times[frame - 1]) && fields.every(matches);
}

/** How many frames are whole, and whether there is a part of another. One transaction adds one frame at the most. */
export function wholeFramesIn(file: File, fields: readonly string[]): { count: number; hasPart: boolean } {
  const lengths = seriesOf(file, fields).map(({ shape }) => shape?.[0] ?? 0);
  const { min: fewest, max: most } = rangeOf(lengths);
  if (fewest < most || most === 0) return { count: fewest, hasPart: fewest < most };
  try {
    if (isWhole(file, fields, most - 1)) return { count: most, hasPart: false };
  } catch {
    // The frame points to bytes that were not yet written.
  }
  return { count: most - 1, hasPart: true };
}

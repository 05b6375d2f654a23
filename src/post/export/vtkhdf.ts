// The exporter for VTKHDF, which is VTK's format within HDF5.

import { type Group, loadHdf5 } from "../../io/result/hdf5.js";
import { replaceFile } from "../output.js";
import { nodalValues } from "../quantities.js";
import { cellsOf } from "./cells.js";
import type { Exporter, ExportJob } from "./contract.js";
import { triplesOf, vectorsIn } from "./vectors.js";

const GRID = "UnstructuredGrid";

function integers(group: Group, name: string, values: readonly number[], shape = [values.length]): void {
  group.create_dataset({ name, data: BigInt64Array.from(values, BigInt), shape });
}

type Values = Float64Array | Int32Array | Uint8Array;

/** Writes one dataset of `count` pieces, one after another. Returns the row at which each begins. */
function joined(
  group: Group,
  name: string,
  count: number,
  pieceOf: (index: number) => Values,
  width?: number,
): number[] {
  const [first, columns, starts] = [pieceOf(0), width ? [width] : [], [0]];
  const layout = {
    shape: [0, ...columns],
    maxshape: [null, ...columns],
    chunks: [Math.min(first.length / (width ?? 1), 65536), ...columns],
  };
  const dataset = group.create_dataset({ name, data: first.slice(0, 0), ...layout });
  for (let index = 0; index < count; index++) {
    const piece = index === 0 ? first : pieceOf(index);
    starts.push(starts[index] + piece.length / (width ?? 1));
    dataset.resize([starts[index + 1], ...columns]);
    dataset.write_slice([[starts[index], starts[index + 1]]], piece);
  }
  return starts;
}

/** Each mesh is a part of the file, and each step names one. Nodes that stay are stored once. */
function writeMeshes(root: Group, steps: Group, { result, frames }: ExportJob): void {
  const count = result.isMoving ? frames.length : 1;
  const meshOf = (part: number) => result.meshAt(frames[part]);
  const points = joined(root, "Points", count, (part) => meshOf(part).nodes(), 3);
  const [ids, , cells] = (["Connectivity", "Offsets", "Types"] as const).map((name, k) =>
    joined(root, name, count, (part) => cellsOf(meshOf(part))[(["connectivity", "offsets", "types"] as const)[k]]),
  );
  for (const [name, starts] of Object.entries({ Points: points, Cells: cells, ConnectivityIds: ids }))
    integers(
      root,
      `NumberOf${name}`,
      starts.slice(1).map((end, part) => end - starts[part]),
    );
  const parts = frames.map((_, step) => step % count);
  integers(
    steps,
    "NumberOfParts",
    frames.map(() => 1),
  );
  integers(steps, "PartOffsets", parts);
  integers(
    steps,
    "PointOffsets",
    parts.map((part) => points[part]),
  );
  integers(
    steps,
    "CellOffsets",
    parts.map((part) => cells[part]),
    [frames.length, 1],
  );
  integers(
    steps,
    "ConnectivityIdOffsets",
    parts.map((part) => ids[part]),
    [frames.length, 1],
  );
}

function writeGrid(root: Group, job: ExportJob): void {
  const { result, fields, frames } = job;
  const steps = root.create_group("Steps");
  root.create_attribute("Version", BigInt64Array.of(2n, 0n));
  // Early readers take only fixed-length ASCII of exactly this length.
  root.create_attribute("Type", GRID, [], `A${GRID.length}`);
  steps.create_attribute("NSteps", frames.length, [], "<i");
  steps.create_dataset({ name: "Values", data: Float64Array.from(frames, (frame) => result.times[frame]) });
  writeMeshes(root, steps, job);
  const offsets = steps.create_group("PointDataOffsets");
  const pointData = root.create_group("PointData");
  const add = (name: string, valuesIn: (frame: number) => Values, width?: number) =>
    integers(
      offsets,
      name,
      joined(pointData, name, frames.length, (step) => valuesIn(frames[step]), width).slice(0, -1),
    );
  for (const field of fields) add(field.name, (frame) => nodalValues(result, field, frame));
  for (const vector of vectorsIn(job)) add(vector.name, (frame) => triplesOf(job, vector, frame), 3);
}

/** VTKHDF 2.0, with time steps: for VTK 9.3 and ParaView 5.12, or later. */
export const vtkhdf: Exporter = {
  suffixes: [".vtkhdf", ".hdf"],
  time: "all",
  async write(job) {
    const hdf5 = await loadHdf5();
    const written = replaceFile(job.path, job.force, (temporary) => {
      const file = new hdf5.File(temporary, "w");
      try {
        writeGrid(file.create_group("VTKHDF"), job);
      } finally {
        file.close();
      }
    });
    return [written];
  },
};

import { type Group, loadHdf5 } from "../../io/result/hdf5.js";
import { replaceFile } from "../output.js";
import { cellsOf, type Exporter, type ExportJob } from "./contract.js";

const GRID = "UnstructuredGrid";

function integers(group: Group, name: string, values: readonly number[], shape = [values.length]): void {
  group.create_dataset({ name, data: BigInt64Array.from(values, BigInt), shape });
}

function writeMesh(root: Group, { result }: ExportJob): void {
  const { count, connectivity, offsets, types } = cellsOf(result);
  root.create_attribute("Version", BigInt64Array.of(2n, 0n));
  // Early readers take only fixed-length ASCII of exactly this length.
  root.create_attribute("Type", GRID, [], `A${GRID.length}`);
  integers(root, "NumberOfPoints", [result.count]);
  integers(root, "NumberOfCells", [count]);
  integers(root, "NumberOfConnectivityIds", [connectivity.length]);
  root.create_dataset({ name: "Points", data: result.nodes(), shape: [result.count, 3] });
  root.create_dataset({ name: "Connectivity", data: connectivity });
  root.create_dataset({ name: "Offsets", data: offsets });
  root.create_dataset({ name: "Types", data: types });
}

/** Offsets of zero at every step let the mesh be stored once. */
function writeSteps(root: Group, { result, fields, frames }: ExportJob): void {
  const steps = root.create_group("Steps");
  const zeros = frames.map(() => 0);
  steps.create_attribute("NSteps", frames.length, [], "<i");
  steps.create_dataset({ name: "Values", data: Float64Array.from(frames, (frame) => result.times[frame]) });
  integers(
    steps,
    "NumberOfParts",
    frames.map(() => 1),
  );
  for (const name of ["PartOffsets", "PointOffsets"]) integers(steps, name, zeros);
  for (const name of ["CellOffsets", "ConnectivityIdOffsets"]) integers(steps, name, zeros, [frames.length, 1]);
  const [offsets, pointData] = [steps.create_group("PointDataOffsets"), root.create_group("PointData")];
  const { count } = result;
  for (const name of fields) {
    integers(
      offsets,
      name,
      frames.map((_, step) => step * count),
    );
    const layout = { shape: [0], maxshape: [null], chunks: [Math.min(count, 65536)] };
    const dataset = pointData.create_dataset({ name, data: new Float64Array(0), ...layout });
    dataset.resize([frames.length * count]);
    for (const [step, frame] of frames.entries())
      dataset.write_slice([[step * count, (step + 1) * count]], result.frame(name, frame));
  }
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
        const root = file.create_group("VTKHDF");
        writeMesh(root, job);
        writeSteps(root, job);
      } finally {
        file.close();
      }
    });
    return [written];
  },
};

import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { StippleError } from "../../dist/src/core/errors.js";
import { loadLibraryFor } from "../../dist/src/io/readers/meshes/vtk/hdf.js";
import { loadHdf5 } from "../../dist/src/io/result/hdf5.js";
import { failureOf, resultOf } from "../support.js";
import { heatFrom, readPath, saved } from "./mesh-support.js";

test("an exported VTKHDF file is read back; damaged, it gives a shape or a coded error", async () => {
  const result = await resultOf({
    ...heatFrom({ type: "interval", nodes: 20 }),
    time: { end: 1e-3 },
    output: { every: 5e-4 },
  });
  const [original] = await result.export({ format: "vtkhdf" });
  const [hdf5, copy] = [await loadHdf5(), join(result.folder, "copy.vtkhdf")];
  await loadLibraryFor(original);
  expect(readPath(original).data.u).toEqual(result.field("u"));
  const names = ["NumberOfPoints", "NumberOfCells", "NumberOfConnectivityIds", "Offsets", "Connectivity", "Types"];
  const inSteps = ["NumberOfParts", "PartOffsets", "PointOffsets", "CellOffsets", "PointDataOffsets/u"];
  const paths = fc.constantFrom(...names, ...inSteps.map((name) => `Steps/${name}`));
  const property = fc.property(paths, fc.constantFrom(-1, 0, 2, 19, 21, 2 ** 31 - 1), (path, value) => {
    copyFileSync(original, copy);
    const file = new hdf5.File(copy, "a");
    const dataset = file.get(`VTKHDF/${path}`);
    const rows = dataset.value.fill(dataset.value.BYTES_PER_ELEMENT === 8 ? BigInt(value) : value, -1);
    dataset.write_slice([[0, dataset.shape[0]]], rows);
    file.close();
    const before = process.memoryUsage().arrayBuffers;
    try {
      const { nodes, segments = [] } = readPath(copy);
      expect(segments.every((node) => node >= 0 && node < nodes.length / 3)).toBe(true);
    } catch (error) {
      if (!(error instanceof StippleError && error.exitStatus === 2)) throw error;
    }
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 26);
  });
  fc.assert(property, { seed: 15, numRuns: 40 });
  const error = await failureOf(() => readPath(saved("cut.vtkhdf", readFileSync(original).subarray(0, 3000))));
  expect([error.code, error.message]).toEqual([
    "FILE_INVALID",
    expect.stringMatching(/HDF5 cannot read it: .*truncated/),
  ]);
});

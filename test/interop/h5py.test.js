import { join } from "node:path";
import { expect, test } from "vitest";
import { follow } from "../docs.js";
import { example, folderWith, stipple } from "../support.js";
import { python } from "./support.js";

test("h5py reads every dataset", () => {
  const folder = folderWith();
  const { json } = stipple(folder, "run", example("heat"), "--json");
  const found = python(
    `
import h5py, json, sys, numpy as np
f = h5py.File(sys.argv[1])
types = {}
f.visititems(lambda name, item: types.update({name: str(np.asarray(item[()]).dtype.str)}) if isinstance(item, h5py.Dataset) else None)
x, y, z = f["nodes"][:].T
w, u = f["weights"][:], f["fields/u"][-1]
exact = np.exp(-20 * f["time"][-1]) * (x**2 - 3 * y**2) * x * z
error = np.sqrt(w @ (u - exact)**2 / (w @ exact**2))
attrs = {key: str(value) for key, value in f.attrs.items()}
print(json.dumps(dict(types=types, error=error, area=w.sum(), attrs=attrs, config=json.loads(f["config"][()]))))`,
    join(folder, json.output),
  );
  expect(found.attrs).toMatchObject({ format: "stipple", formatVersion: "1", status: "complete" });
  const reals = [
    "nodes",
    "normals",
    "weights",
    "time",
    "fields/u",
    ...["min", "max", "integral", "error"].map((key) => `diagnostics/u/${key}`),
  ];
  expect(found.types).toMatchObject({
    ...Object.fromEntries(reals.map((name) => [name, "<f8"])),
    triangles: "<i4",
    sourceIndex: "<i4",
  });
  expect(found.error).toBeCloseTo(json.fields.u.error.l2, 12);
  expect(found.area).toBeCloseTo(4 * Math.PI, 10);
  expect(found.config.geometry.nodes).toBe(4096);
});

test.each([
  ["heat", [], "node"],
  ["heat-ball", ["--set", "geometry.nodes=300"], "node"],
  ["expanding-sphere", ["--set", "geometry.nodes=300"], "slot"],
])("xarray sees time and the nodes in %s", (name, flags, axis) => {
  const folder = folderWith();
  const { json } = stipple(folder, "run", example(name), "--json", ...flags);
  const script = `
import json, sys, xarray
root, fields, series = (xarray.open_dataset(sys.argv[1], group=group, engine="h5netcdf") for group in (None, "fields", "diagnostics/u"))
u = fields.assign_coords(time=root.time).u
print(json.dumps([u.dims, series["max"].dims, root.nodes.dims, float(u.time[-1]), float(u.isel(time=-1).max())]))`;
  expect(python(script, join(folder, json.output))).toEqual([
    ["time", axis],
    ["time"],
    ["node", "xyz"],
    json.time,
    json.fields.u.max,
  ]);
});

test("the docs' Python example runs", () => follow("docs/results.md", ["sh", "python"]));

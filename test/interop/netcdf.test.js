// NetCDF as xarray writes it.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { createSimulation, openResult } from "../../dist/src/index.js";
import { refusalOf } from "../data/support.js";
import { BIN, finished, largestDifference, STUDY, sphere, started } from "../support.js";
import { python } from "./support.js";

const WRITE = `
import os, sys, numpy as np, xarray as xr
os.chdir(sys.argv[1])

def wind(step):
    hours, lat, lon = np.arange(3.0), np.arange(90, -90.1, -step), np.arange(0, 360.0, step)
    t, phi, lam = np.meshgrid(hours, np.radians(lat), np.radians(lon), indexing="ij")
    dims = ("time", "latitude", "longitude")
    speed = 0.4 * (1 + t / 2)
    return xr.Dataset(
        {"u10": (dims, speed * (np.cos(phi) + np.sin(phi) * np.cos(lam))), "v10": (dims, -speed * np.sin(lam))},
        {"time": np.datetime64("2024-03-01", "ns") + hours.astype("timedelta64[h]"),
         "latitude": ("latitude", lat.astype("f4"), {"units": "degrees_north"}),
         "longitude": ("longitude", lon.astype("f4"), {"units": "degrees_east"})})

def packed(**more):
    each = dict(dtype="int16", scale_factor=np.float64(5e-5), add_offset=np.float64(0.1), _FillValue=-32767, **more)
    return {"u10": each, "v10": each, "time": {"units": "hours since 1900-01-01", "dtype": "int32"}}

for step in (10, 5):
    wind(step).to_netcdf(f"3-{step}.nc", engine="scipy", encoding=packed(), unlimited_dims=["time"])
wind(5).to_netcdf("4-5.nc", engine="h5netcdf", encoding=packed(zlib=True, shuffle=True, chunksizes=(2, 20, 30)))

axes = {"x": [0, 0.4, 1.0], "level": [500, 850], "y": [1.0, 0], "time": [0.0, 1, 3]}
x, level, y, t = np.meshgrid(*axes.values(), indexing="ij")
odd = xr.Dataset({"f": (list(axes), level / 850 * (x + 2 * y + t))}, axes)
odd["holed"] = odd.f.where(odd.time < 3)
odd.to_netcdf("odd3.nc", engine="scipy", format="NETCDF3_CLASSIC", encoding={"holed": {"_FillValue": -999.0}})
odd.to_netcdf("odd4.nc", engine="h5netcdf", encoding={"holed": {"_FillValue": -999.0}})
odd.to_netcdf("group.nc", engine="h5netcdf", group="forecast")

i, j = np.meshgrid(np.linspace(-1, 2, 7), np.linspace(-1, 2, 8))
x, y = i + 0.1 * j, j - 0.05 * i**2
xr.Dataset({"f": (("j", "i"), x + 2 * y + 2)}, {"x": (("j", "i"), x), "y": (("j", "i"), y)}).to_netcdf("curved.nc", engine="h5netcdf")

import h5py
with h5py.File("big-endian.h5", "w") as file:
    file["f"] = np.array([[4, 8], [6, 10]], ">i2")
    file["f"].attrs["scale_factor"] = np.array([0.5], ">f4")
print(0)
`;

const folder = mkdtempSync(join(tmpdir(), "stipple-"));
beforeAll(() => python(WRITE, folder));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const WIND = "u10*east + v10*north";
const tracer = (equation, more) => ({
  geometry: sphere(400),
  fields: { c: { equation, initial: "exp(2*(y - 1))" } },
  integrator: { type: "rk4", dt: 0.1 },
  time: { end: 1.2 },
  output: { every: 0.6 },
  ...more,
});
const CARRIED = tracer(`-dot(${WIND}, grad(c))`);

function inWind(name, options, config = CARRIED) {
  const entry = (variable) => ({ file: join(folder, name), variable, timeOrigin: "2024-03-01", ...options });
  return { ...config, data: { u10: entry("u10"), v10: entry("v10") } };
}

const FORMULAS = { speed: "0.4*(1 + t/2)", u10: "speed*(cos(lat) + sin(lat)*cos(lon))", v10: "-speed*sin(lon)" };
/** Linear interpolation misses a wind of unit curvature by h^2 / 8 along each of the two axes. */
const GRID_ERROR = (2 * ((5 * Math.PI) / 180) ** 2) / 8;

/** Returns by how much the tracer in a file's wind departs from that in the formula. The wind blows across the poles. */
async function departures(config) {
  const expected = (await finished({ ...config, define: FORMULAS })).field("c");
  return async (name, options) =>
    largestDifference((await finished(inWind(name, options, config))).field("c"), expected);
}

test("a tracer in a packed wind matches that in its formula, to the error of the grid", async () => {
  const departureIn = await departures(CARRIED);
  const classic = await departureIn("3-5.nc");
  expect(classic).toBeLessThan(GRID_ERROR);
  expect(await departureIn("4-5.nc")).toBeCloseTo(classic, 12);
  expect((await departureIn("3-10.nc")) / classic).toBeGreaterThan(3);
  // A cubic leaves the rounding of the packed numbers.
  expect(await departureIn("4-5.nc", { interpolation: "cubic" })).toBeLessThan(5e-5);
});

test("so it does in the weak form, whose points lie between the nodes", async () => {
  const departureIn = await departures(
    tracer(`0.01*lap(c) - div((${WIND})*c)`, { operator: "galerkin", time: { end: 0.3 } }),
  );
  expect(await departureIn("3-5.nc")).toBeLessThan(GRID_ERROR);
});

test("the vorticity of the wind is right at the poles too", async () => {
  const departureIn = await departures(tracer(`curl(${WIND})`));
  expect(await departureIn("4-5.nc", { interpolation: "cubic" })).toBeLessThan(GRID_ERROR);
});

test("times in the file's own units are refused with the remedy, and may be converted", async () => {
  expect(await refusalOf(() => started(inWind("3-5.nc", { timeOrigin: undefined })))).toMatch(
    /covers t from 1088400 to 1088402, in hours since 1900-01-01.*timeOrigin: first/s,
  );
  const inDays = inWind("4-5.nc", { timeUnit: "days", timeOrigin: "first" });
  expect(await refusalOf(() => started(inDays))).toMatch(
    /covers t from 0 to 0\.08333333333, in days since 2024-03-01,/,
  );
  expect(await refusalOf(() => started(inWind("4-5.nc"), { "data.v10.timeUnit": "minutes" }))).toMatch(
    /same "timeUnit"/,
  );
});

const startingAt = (start, name, options) => ({
  geometry: { type: "rectangle", min: 0, max: 1, nodes: 100 },
  data: { f: { file: join(folder, name), ...options } },
  fields: { u: { equation: 0, initial: "f - (x + 2*y + t)" } },
  time: { start, end: start + 1 },
});
const AT_850 = { select: { level: 850 } };

test.each([
  ["odd3.nc", AT_850],
  ["odd4.nc", AT_850],
  ["group.nc", { ...AT_850, variable: "forecast/f" }],
  ["curved.nc", {}],
  ["big-endian.h5", { bounds: { x: [0, 1], y: [0, 1] } }],
])("%s is read", async (name, options) => {
  const simulation = await started(startingAt(2, name, options));
  expect(Math.max(...simulation.field("u").map(Math.abs))).toBeLessThan(1e-8);
});

test.each(["odd3.nc", "odd4.nc"])("in %s, a further dimension and a fill value are refused", async (name) => {
  expect(await refusalOf(() => started(startingAt(0, name)))).toMatch(
    /varies along "level".*select: \{ level: 500 \}/s,
  );
  expect(await refusalOf(() => started(startingAt(2, name, { ...AT_850, variable: "holed" })))).toMatch(
    /missing value at t = 3/,
  );
});

async function expectSameOnRanks(config) {
  writeFileSync(join(folder, "a.json"), JSON.stringify(config));
  const command = ["-n", "2", process.execPath, BIN, "run", "a.json", "--mpi", "--force", "--output", "ranks.h5"];
  const { status, stderr } = spawnSync("mpirun.mpich", command, { cwd: folder, encoding: "utf8", timeout: 100_000 });
  expect(status, stderr).toBe(0);
  const result = await openResult(join(folder, "ranks.h5"));
  const onRanks = result.field("c");
  result.close();
  expect(largestDifference(onRanks, (await finished(config)).field("c"))).toBeLessThan(1e-9);
}

test("ranks read the wind as one process does", () => expectSameOnRanks(inWind("4-5.nc")));

test("so they do with its slopes, in the weak form", STUDY, () => {
  const more = { geometry: sphere(2000), operator: "galerkin", integrator: { type: "sbdf2", dt: 0.02 } };
  return expectSameOnRanks(inWind("4-5.nc", {}, tracer(`0.01*lap(c) - div((${WIND})*c) + curl(${WIND})`, more)));
});

test("threads read the wind as one does", STUDY, async () => {
  const config = inWind(
    "3-5.nc",
    {},
    { ...CARRIED, geometry: sphere(20000), integrator: { type: "rk4", dt: 0.01 }, time: { end: 0.05 } },
  );
  const shared = await createSimulation(config, { threads: 2 });
  onTestFinished(() => shared.close());
  shared.advanceTo(0.05);
  expect(largestDifference(shared.field("c"), (await finished(config)).field("c"))).toBeLessThan(1e-10);
});

// What is read from files of data, and interpolated to the nodes.
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { randomAt } from "../../dist/src/core/random.js";
import { sphere, started } from "../support.js";
import { csv, gridRows, misfit, refusalOf, spaced, startingFrom } from "./support.js";

const DEGREE = Math.PI / 180;
const GLOBE = sphere(150);
const wave = (x, y) => Math.sin(2 * x + y);
const WAVE = { exact: "sin(2*x + y)" };
const warmth = (lat, lon) => Math.cos(lat * DEGREE) * Math.sin(lon * DEGREE) + Math.sin(lat * DEGREE);
const WARMTH = { geometry: GLOBE, exact: "y + z" };
const scattered = (count, width) =>
  Array.from({ length: count }, (_, k) => Array.from({ length: width }, (_, axis) => randomAt(axis, k)));

function npy(shape, values, isFortran = false) {
  const header = `{'descr': '<f8', 'fortran_order': ${isFortran ? "True" : "False"}, 'shape': (${shape}), }`.padEnd(
    118,
  );
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\0\x76\0${header}`, "latin1"),
    Buffer.from(Float64Array.from(values).buffer),
  ]);
}

test.each([
  ["linear", 2],
  ["cubic", 4],
])("%s interpolation on a grid has the order %i", async (interpolation, order) => {
  const errorWith = (count) =>
    misfit(csv("x,y,f", gridRows([spaced(0, 1, count), spaced(1, 0, count)], wave)), { interpolation }, WAVE);
  expect(Math.log2((await errorWith(9)) / (await errorWith(17)))).toBeGreaterThan(order - 0.3);
});

test("scattered points reproduce the polynomials of their degree, in a plane and in a solid", async () => {
  const table = (valueAt) =>
    csv(
      "x,y,f",
      scattered(400, 2)
        .map((point) => point.map((at) => 1.4 * at - 0.2))
        .map(([x, y]) => [x, y, valueAt(x, y)]),
    );
  expect(
    await misfit(
      table((x, y) => x - 2 * y),
      {},
      { exact: "x - 2*y" },
    ),
  ).toBeLessThan(1e-8);
  expect(
    await misfit(
      table((x, y) => x * x * y),
      { interpolation: "cubic" },
      { exact: "x^2*y" },
    ),
  ).toBeLessThan(1e-8);
  const solid = scattered(600, 3)
    .map((point) => point.map((at) => 2.4 * at - 1.2))
    .map(([x, y, z]) => [x, y, z, x + y - z]);
  expect(await misfit(csv("x,y,z,f", solid), {}, { geometry: GLOBE, exact: "x + y - z" })).toBeLessThan(1e-8);
});

test("stations on a globe are interpolated, by their angles or by x, y and z", async () => {
  const stations = scattered(2000, 2).map(([a, b]) => [Math.asin(2 * a - 1) / DEGREE, 360 * b]);
  const byAngles = csv(
    "Station,Latitude,Longitude,T",
    stations.map(([lat, lon], k) => [`S${k}`, lat, lon, warmth(lat, lon)]),
  );
  expect(await misfit(byAngles, {}, WARMTH)).toBeLessThan(0.02);
  expect(await misfit(byAngles, { interpolation: "cubic" }, WARMTH)).toBeLessThan(1e-3);
  const placed = ([lat, lon]) => [
    warmth(0, lon + 90) * Math.cos(lat * DEGREE),
    warmth(0, lon) * Math.cos(lat * DEGREE),
    Math.sin(lat * DEGREE),
  ];
  expect(
    await misfit(
      csv(
        "x,y,z,f",
        stations.map(placed).map(([x, y, z]) => [x, y, z, y + z]),
      ),
      {},
      WARMTH,
    ),
  ).toBeLessThan(0.02);
  const { messages } = await started(startingFrom(byAngles, {}, { geometry: GLOBE, initial: "(f*north)[2]" }));
  expect(messages.join()).toMatch(/not right near a pole/);
  const northern = csv(
    "lat,lon,f",
    stations.filter(([lat]) => lat > 0).map((place) => [...place, 1]),
  );
  expect(await refusalOf(() => misfit(northern, {}, WARMTH))).toMatch(/the node at lat = -.* lies outside the points/);
});

test.each([
  ["from 0, falling", spaced(90, -90, 19), spaced(0, 350, 36)],
  ["with both ends", spaced(-90, 90, 19), spaced(-180, 180, 37)],
  ["of cell centres", spaced(-85, 85, 18), spaced(-175, 175, 36)],
])("a map %s covers the globe", async (_, lats, lons) => {
  const table = csv("lat,lon,f", gridRows([lats, lons], warmth));
  // The bound of linear interpolation, h^2 / 8 times the second derivatives; extrapolation has 3 h^2 / 8.
  expect(await misfit(table, {}, WARMTH)).toBeLessThan((3 / 8) * (10 * DEGREE) ** 2 * 1.1);
  expect(await misfit(table, { interpolation: "cubic" }, WARMTH)).toBeLessThan(3e-4);
});

test("arrays lie along their bounds in turn, in either order of storage", async () => {
  const valueAt = (t, y, x) => t + x - 3 * y;
  const [ts, ys, xs] = [spaced(0, 2, 3), spaced(0, 1, 4), spaced(-1, 1, 5)];
  const bounds = { t: [0, 2], y: [0, 1], x: [-1, 1] };
  const inRows = npy(
    [3, 4, 5],
    gridRows([ts, ys, xs], valueAt).map((row) => row[3]),
  );
  const inColumns = npy(
    [3, 4, 5],
    gridRows([xs, ys, ts], (x, y, t) => valueAt(t, y, x)).map((row) => row[3]),
    true,
  );
  for (const array of [inRows, inColumns])
    expect(await misfit(array, { bounds }, { start: 1.5, exact: "t + x - 3*y" })).toBeLessThan(1e-12);
  expect(
    await misfit(
      "0,1\n2,3\n4,5\n",
      {
        bounds: [
          [0, 1],
          [0, 1],
        ],
      },
      { exact: "4*x + y" },
    ),
  ).toBeLessThan(1e-12);
  const { messages } = await started(
    startingFrom(npy([3, 5], Array(15).fill(1)), { bounds: { x: [0, 2], y: [0, 1] } }),
  );
  expect(messages.join()).toMatch(/name y first/);
});

test("a picture fills its bounds as it is seen", async () => {
  const picture = (pixels) =>
    PNG.sync.write({ width: 2, height: 2, data: Buffer.from(pixels.flatMap((pixel) => [...pixel, 255])) });
  const [black, white, red] = [
    [0, 0, 0],
    [255, 255, 255],
    [255, 0, 0],
  ];
  const options = { bounds: { y: [0, 1.2], x: [0, 1.1] }, interpolation: "previous" };
  const topRight = { exact: "if(x >= 0.55 and y >= 0.6, 1, 0)" };
  expect(await misfit(picture([black, white, black, black]), options, topRight)).toBe(0);
  expect(await misfit(picture([black, red, black, black]), { ...options, variable: "red" }, topRight)).toBe(0);
  expect(await refusalOf(() => misfit(picture([black, red, black, black]), options))).toMatch(
    /in colour.*variable: gray/s,
  );
});

test.each([
  ["semicolons, a title and units", "Gauge 7\r\nTime (h);Rain (mm)\r\n0;0,5\r\n2;4,5\r\n", {}, 1, 2.5],
  ["rows out of order", "t,f\n4,0\n0,0\n2,8\n", {}, 1, 4],
  ["another unit", "time_h,f\n0,0\n2,8\n", { timeUnit: "minutes" }, 30, 2],
  ["dates", "date,f\n2024-02-28,0\n2024-03-01 00:00,8\n", { timeUnit: "days" }, 1, 4],
  [
    "zones and an origin",
    "when,f\n2024-01-01T02:00+02:00,0\n2024-01-01T04:00Z,8\n",
    { timeUnit: "hours", timeOrigin: "2024-01-01 01:00" },
    0,
    2,
  ],
  ["columns by number", "0 7 0\n2 7 8\n", { coordinates: { t: 1 }, variable: 3 }, 1, 4],
  ["one of several stations", "site,t,f\nA,0,1\nB,0,2\nA,2,1\nB,2,4\n", { select: { site: "B" } }, 1, 3],
  ["a gap that is skipped", "t,f\n0,0\n1,NA\n2,8\n3,1\n", { missing: "skip" }, 1, 4],
  ["a gap that is filled", "t,f\n0,0\n1,\n2,8\n3,1\n", { missing: 5 }, 1, 5],
  ["values that hold", "t,f\n0,3\n2,8\n", { interpolation: "previous", outside: "nearest" }, 5, 8],
])("a series is read with %s", async (_, text, options, start, exact) => {
  expect(await misfit(text, options, { start, exact })).toBeLessThan(1e-12);
});

const HOLED = csv(
  "x,y,f",
  gridRows([spaced(0, 1, 4), spaced(0, 1, 4)], (x, y) => (x === 1 && y === 1 ? "" : 2)),
);

test("a missing value on a grid may be skipped, unless it is all that a node has", async () => {
  const geometry = { type: "rectangle", min: 0, max: 0.9, nodes: 100 };
  expect(await misfit(HOLED, { missing: "skip" }, { geometry, exact: 2 })).toBeLessThan(1e-12);
  expect(await refusalOf(() => misfit(HOLED, { missing: "skip" }))).toMatch(
    /missing value beside the node at \(1, 1, 0\)/,
  );
});

test.each([
  [/a\.json:1: data\.f: f\.dat covers x from 0 to 0\.5, and the node at .*outside: nearest/s, "x,f\n0,0\n0.5,1\n"],
  [/covers t from 1 to 2, and the run needs it at t = 0.*timeOrigin: first/s, "t,f\n1,0\n2,1\n"],
  [
    /lies outside the points of f\.dat/,
    csv(
      "x,y,f",
      scattered(50, 2).map(([x, y]) => [x / 2, y, 1]),
    ),
  ],
  [/missing value beside the node.*missing: skip/s, HOLED],
  [/f\.dat:3: .*line 2 give 1 and 2 for the same place and time/, "t,f\n0,1\n0,2\n1,3\n"],
  [/f\.dat:3: .*"trace", which is not a usable number/, "t,f\n0,1\n1,trace\n2,3\n3,3\n"],
  [/"1,000" may be decimal or may group thousands/, 't,f\n0,1\n"1,000",2\n'],
  [/f\.dat:2: .*"01\/02\/2024" is not a date/, "date,f\n01/02/2024,1\n02/02/2024,2\n"],
  [/dates, and it is not clear what one unit of t is/, "date,f\n2024-01-01,1\n2024-01-02,2\n"],
  [/several variables: a, b/, "t,a,b\n0,1,2\n1,1,2\n"],
  [/which of its columns are coordinates/, "0,1\n1,5\n"],
  [
    /latitude and longitude, and this shape lies in a plane/,
    csv(
      "lat,lon,f",
      gridRows(
        [
          [0, 1],
          [0, 1],
        ],
        wave,
      ),
    ),
  ],
  [/array of 2 by 2 values, with no coordinates/, npy([2, 2], [1, 2, 3, 4])],
  [/ends before all the values/, npy([2, 2], [1, 2, 3])],
  [/header is longer than the file/, Buffer.from("CDF\x01\0\0\0\0\0\0\0\x0a\x7f\0\0\0", "latin1")],
])("it is refused with %s", async (message, content) => {
  expect(await refusalOf(() => misfit(content))).toMatch(message);
});

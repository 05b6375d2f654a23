// Growth rates against separation of variables.
import { expect, test } from "vitest";
import { stability } from "../../dist/src/runs/stability.js";
import { folderWith, sphere, stipple } from "../support.js";

const eigenvaluesOf = async (config, count) => (await stability(config, { count, threads: 1 })).eigenvalues;
const near = (re, im, digits) => ({ re: expect.closeTo(re, digits), im: expect.closeTo(im, digits) });
const HELD = { all: { dirichlet: 0 } };

// Abramowitz and Stegun, table 20.1: a0, b1 and a1 for q = 5.
test("the command finds Mathieu's characteristic values", () => {
  const config = {
    geometry: { type: "interval", max: "2*pi", periodic: true },
    fields: { u: { equation: "lap(u) - 10*cos(2*x)*u", initial: 0 } },
  };
  const { json } = stipple(
    folderWith({ "a.json": JSON.stringify(config) }),
    "stability",
    "a.json",
    "--count",
    "3",
    "--json",
  );
  expect(json.eigenvalues).toEqual([5.80004602, 5.7900806, -1.85818754].map((re) => near(re, 0, 4)));
});

test("Turing's modes on the sphere have their growth rates and multiplicities", async () => {
  const fields = {
    u: { equation: "0.05*lap(u) + u - v", initial: 0 },
    v: { equation: "lap(v) + 3*u - 2*v", initial: 0 },
  };
  const rateOf = (degree) => {
    const [a, d] = [1 - 0.05 * degree * (degree + 1), -2 - degree * (degree + 1)];
    return (a + d) / 2 + Math.sqrt((a - d) ** 2 / 4 - 3);
  };
  const exact = [1, 2, 3, 4].flatMap((degree) => Array(2 * degree + 1).fill(rateOf(degree))).sort((a, b) => b - a);
  const found = await eigenvaluesOf({ geometry: sphere(1000), fields }, 15);
  expect(Math.max(...found.map(({ re, im }, k) => Math.hypot(re - exact[k], im)))).toBeLessThan(1e-4);
});

test("a pair that swings is found behind slower modes that do not", async () => {
  const fields = {
    u: { equation: "lap(u) + 0.5*u - 30*v", initial: 0 },
    v: { equation: "lap(v) + 30*u + 0.5*v", initial: 0 },
    w: { equation: "0.1*lap(w) - 0.1*w", initial: 0 },
  };
  const found = await eigenvaluesOf({ geometry: { type: "interval", nodes: 60 }, fields }, 3);
  expect(found.map(({ re, im }) => ({ re, im: Math.abs(im) }))).toEqual([
    near(0.5, 30, 5),
    near(0.5, 30, 5),
    near(-0.1, 0, 5),
  ]);
});

test("a steady problem is linearised about its steady state", async () => {
  const config = {
    geometry: { type: "interval", nodes: 60 },
    fields: { u: { equation: "lap(u) + 2*u*(1 - u)", initial: 0.8 } },
    steady: true,
  };
  expect(await eigenvaluesOf(config, 2)).toEqual([near(-2, 0, 5), near(-2 - Math.PI ** 2, 0, 3)]);
});

test("a string has its lowest frequencies", async () => {
  const fields = { u: { equation: "v", initial: 0, boundary: HELD }, v: { equation: "lap(u)", initial: 0 } };
  const found = await eigenvaluesOf({ geometry: { type: "interval", nodes: 60 }, fields }, 4);
  expect(found.map(({ re, im }) => ({ re, im: Math.abs(im) / Math.PI }))).toEqual(
    [1, 1, 2, 2].map((k) => near(0, k, 4)),
  );
});

test("a vector on a sphere has the eigenvalues 1 - l (l + 1), twice over, and none for its normal part", async () => {
  const fields = { v: { kind: "vector", equation: "lap(v)", initial: 0 } };
  const { eigenvalues } = await stability(
    { geometry: { type: "sphere", nodes: 250 }, fields },
    { count: 7, threads: 1 },
  );
  expect(eigenvalues.map(({ re }) => re)).toEqual([-1, -1, -1, -1, -1, -1, -5].map((re) => expect.closeTo(re, 1)));
});

import { expect, test } from "vitest";
import { patternOf } from "../../dist/src/analysis/pattern-scale.js";
import { joined, lattice, obj, potato } from "../io/formats.js";
import { example, folderWith, sphere, started, stipple } from "../support.js";

test("check finds the sphere's spectrum, and the explicit step that goes with it", () => {
  const { json } = stipple(folderWith(), "check", example("heat"), "--json");
  const degrees = json.eigenvalues.map(({ real }) => Math.sqrt(0.25 - real) - 0.5);
  for (const degree of degrees) expect(degree).toBeCloseTo(Math.round(degree), 4);
  expect(degrees.map((degree) => Math.round(degree + 0.1))).toEqual(expect.arrayContaining([0, 1, 2]));
  expect(json).toMatchObject({ stable: true, pieces: [4096], warnings: [], stableStep: { chosen: null } });
  const explicit = (dt) => {
    const sets = [`integrator={type: rk4, dt: ${dt}}`, `time.end=${600 * dt}`].flatMap((set) => ["--set", set]);
    return stipple(folderWith(), "run", example("heat"), ...sets).status;
  };
  expect([0.85, 1.1].map((factor) => explicit(factor * json.stableStep.explicit))).toEqual([0, 3]);
});

test("check takes a mesh file, and tells of its pieces and edges", () => {
  const folder = folderWith({
    "a.obj": obj(
      joined(
        potato(),
        lattice(5, (s, t) => [s, t, 3]),
      ),
    ),
  });
  expect(stipple(folder, "check", "a.obj", "--json").json).toMatchObject({
    pieces: [62, 25],
    boundaries: { edge: 16 },
  });
  expect(stipple(folder, "check", "a.obj").stdout).toMatch(/operator +cotangent, because the surface has an edge/);
});

test("the Turing wavelength is that of linear theory", async () => {
  // The Schnakenberg Jacobian at its steady state (1, 0.9), and the closed form of the fastest wave (Murray 2003).
  const [fu, fv, gu, gv, d] = [160, 200, -360, -200, 20];
  const mu = ((d + 1) * Math.sqrt((-fv * gu) / d) - fu + gv) / (d - 1);
  const { wavelength } = patternOf(await started({ geometry: sphere(500), problem: "schnakenberg", time: { end: 1 } }));
  expect(wavelength / ((2 * Math.PI) / Math.sqrt(mu))).toBeCloseTo(1, 2);
});

test("a single field's pattern is found too, and plain diffusion has none", async () => {
  const scaleOf = async (equation) =>
    patternOf(await started({ geometry: sphere(500), fields: { u: { equation, initial: "0" } }, time: { end: 1 } }));
  const cahnHilliard = await scaleOf("lap(u^3 - u - 0.005*lap(u))");
  expect([cahnHilliard.wavelength, cahnHilliard.growthRate]).toEqual([
    expect.closeTo(0.2 * Math.PI, 2),
    expect.closeTo(50, 1),
  ]);
  expect(await scaleOf("lap(u) + 3*u")).toBeUndefined();
});

test.each([
  ["turing", 0.01, /Turing wavelength.*times the size of the shape.*normalize/],
  ["turing", 100, /Turing wavelength.*node spacings.*normalize/],
  ["gray-scott", 100, /diffusion matches the reactions.*node spacings/],
])("run warns of %s on a sphere of radius %d, and normalize mends it", (problem, radius, warning) => {
  const config = JSON.stringify({ geometry: sphere(3000, { radius }), problem, time: { end: 1 } });
  const folder = folderWith({ "c.json": config });
  expect(stipple(folder, "run", "c.json", "--quiet").stderr).toMatch(warning);
  expect(stipple(folder, "run", "c.json", "--quiet", "--force", "--set", "geometry.normalize=true").stderr).toBe("");
});

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { example, finished, ROOT, regionsAbove, STUDY } from "./support.js";

const between = (value, low, high) => {
  expect(value).toBeGreaterThan(low);
  expect(value).toBeLessThan(high);
};
const errorBelow = (bound) => (run) => expect(run.diagnostics()[run.fieldNames[0]].error.l2).toBeLessThan(bound);

/** To 5% of the range. */
const withinRange = (low, high) => (run) => {
  const { min, max } = run.diagnostics().u;
  between(Math.max(low - min, max - high) / (high - low), -0.1, 0.05);
};

function regions(run, name) {
  const { min, max } = run.diagnostics()[name];
  return regionsAbove(run.field(name), run.geometry.triangles, (min + max) / 2);
}

function meanOf(run, valueAt) {
  const fields = Object.fromEntries(run.fieldNames.map((name) => [name, run.field(name)]));
  const sumOf = (summand) => run.weights.reduce((sum, weight, node) => sum + weight * summand(node, fields), 0);
  return sumOf(valueAt) / sumOf(() => 1);
}

/** What each example must show. */
const CHECKS = {
  heat: errorBelow(3e-5),
  advection: errorBelow(3e-3),
  "advection-diffusion": errorBelow(1e-4),
  turing(run) {
    between(regions(run, "u"), 16, 25);
    between(run.diagnostics().u.min, -6, -5);
    between(run.diagnostics().u.max, 14.5, 15.5);
  },
  "turing-stripes"(run) {
    // Without the quadratic term, u and -u are alike; spots would be lopsided.
    const { min, max } = run.diagnostics().u;
    between(max, 0.2, 0.3);
    between(-min / max, 0.97, 1.03);
  },
  "implicit-surface": (run) => between(regions(run, "u"), 30, 60),
  "gray-scott": (run) => between(regions(run, "v"), 100, 400),
  schnakenberg(run) {
    // At rest, the sum of the two equations integrates to mean(u) = a + b = 1.
    between(run.diagnostics().u.integral / ((4 * Math.PI ** 2) / 3), 0.999, 1.001);
    between(regions(run, "u"), 10, 40);
  },
  "fitzhugh-nagumo"(run) {
    // A plain front would have died out long before; spirals keep part of the sphere excited.
    between(run.diagnostics().u.integral / (9 * Math.PI), 0.15, 0.5);
    between(run.diagnostics().u.max, 0.99, 1.001);
  },
  fisher(run) {
    // The far corner is 47 away, and no front from a small start is quicker than 2.
    between(run.time, 47 / 2, 30);
    between(run.diagnostics().arrival.max / run.time, 0.9999, 1.0001);
  },
  // A wave that had no free end would have left the dish.
  oregonator: (run) => between(run.diagnostics().u.max, 0.5, 1),
  "mitchell-schaeffer"(run) {
    // The front's speed is about sqrt(D / (2 tauIn)), less a fifth for the outward current; and its longest way is about 3.2.
    between(3.2 / (run.diagnostics().activation.max - 10) / Math.sqrt(0.003 / 0.6), 0.6, 1);
    expect(run.field("activation").some(Number.isNaN)).toBe(false);
  },
  annulus: errorBelow(1e-4),
  "burgers-front": errorBelow(1e-4),
  poisson: errorBelow(5e-5),
  "variable-coefficients": errorBelow(1e-4),
  overlap: errorBelow(1e-6),
  "heat-ball": errorBelow(1e-3),
  "least-squares": errorBelow(5e-4),
  pum: errorBelow(1e-2),
  "direct-pum": errorBelow(2e-4),
  "weak-form": errorBelow(5e-4),
  "own-operator": errorBelow(1e-4),
  "own-domain": errorBelow(5e-5),
  gaussian: errorBelow(1e-4),
  unfitted: errorBelow(1e-6),
  subdiffusion: errorBelow(1e-5),
  "moving-bodies": errorBelow(5e-5),
  "expanding-sphere": errorBelow(1e-4),
  "turing-growth"(run) {
    between(regions(run, "u"), 5, 30);
    between(run.geometry.count, 700, 2000);
  },
  binding(run) {
    // What has left the solution is on the cell.
    const [{ count, boundaries, nodes }, bound] = [run.geometry, run.field("bound")];
    const gapAt = (node) =>
      Math.min(
        ...Array.from(
          boundaries.cell,
          (other) =>
            Math.hypot(nodes[3 * node] - nodes[3 * other], nodes[3 * node + 1] - nodes[3 * other + 1]) || count,
        ),
      );
    const onCell = boundaries.cell.reduce((sum, node) => sum + bound[node] * gapAt(node), 0);
    between(onCell / (0.96 * Math.PI - run.diagnostics().c.integral), 0.85, 1.05);
  },
  cavity: (run) => between(run.diagnostics().psi.min / -0.11893, 0.995, 1.005),
  vortices(run) {
    // The circulation is kept while the vorticity stays off the wall.
    between(run.diagnostics().omega.integral / (Math.PI / 4), 0.999, 1.001);
    expect(regions(run, "omega")).toBe(1);
  },
  "turing-disk": (run) => between(regions(run, "u"), 16, 30),
  "turing-periodic": (run) => between(-run.diagnostics().u.min / run.diagnostics().u.max, 0.97, 1.03),
  "turing-ball"(run) {
    between(run.diagnostics().u.max, 12, 20);
    between(run.field("u").filter((value) => value > 5).length / run.geometry.count, 0.03, 0.2);
  },
  "cosine-bell": errorBelow(1.15 * 9.6e-3),
  "deformational-flow": errorBelow(3e-2),
  "torus-knot": errorBelow(0.1),
  peclet: errorBelow(1e-3),
  hadley: errorBelow(0.3),
  hemisphere: errorBelow(1e-4),
  interface: errorBelow(0.1),
  "two-materials": (run) => expect(run.diagnostics().T.integral).toBeCloseTo(2, 7),
  rose: errorBelow(1e-4),
  "red-blood-cell": (run) => between(regions(run, "u"), 12, 30),
  "double-torus": (run) => between(regions(run, "u"), 12, 40),
  "bumpy-sphere": (run) => between(-run.diagnostics().u.min / run.diagnostics().u.max, 0.85, 1.15),
  "advected-turing": (run) => between(regions(run, "u"), 8, 40),
  "cahn-hilliard"(run) {
    between(run.diagnostics().c.max, 0.9, 1.05);
    between(run.diagnostics().c.min, -1.05, -0.9);
  },
  bump: errorBelow(0.1),
  "slotted-cylinder": withinRange(0, 1),
  burgers: withinRange(-1, 0.8),
  kpp: withinRange(Math.PI / 4, 3.5 * Math.PI),
  sod: (run) => between(run.diagnostics().rho.integral / 0.225, 0.998, 1.002),
  riemann: (run) => between(run.diagnostics().rho.max, 1.35, 1.8),
  // Behind the bow shock, the gas comes to rest at a pressure of 12.06.
  step: (run) => between(run.diagnostics().P.max, 10.5, 12.6),
  explosion: (run) =>
    between(run.diagnostics().rho.integral / (Math.PI * (0.4 * 0.875 + 0.125 * (4 - 0.72))), 0.98, 1.02),
  "allen-cahn"(run) {
    const areaNow = (run.diagnostics().u.integral + Math.PI) / 2;
    const areaAtStart = Math.PI * (0.65 ** 2 + 0.2 ** 2 / 2);
    between((areaAtStart - areaNow) / (2 * Math.PI * run.time), 0.9, 1.1);
  },
  // Stripes have the amplitude sqrt(4 r / 3), and so the mean square 2 r / 3, less what their defects take.
  "swift-hohenberg": (run) => between(meanOf(run, (node, { u }) => u[node] ** 2) / 0.2, 0.85, 1.02),
  "ginzburg-landau"(run) {
    // Each spiral has a zero in its core, and sends out waves of a nearly even amplitude.
    const im = run.field("A_im");
    const moduli = run.field("A_re").map((re, node) => Math.hypot(re, im[node]));
    expect(
      regionsAbove(
        moduli.map((modulus) => -modulus),
        run.geometry.triangles,
        -0.6,
      ),
    ).toBe(2);
    between(Math.max(...moduli), 0.9, 1.05);
  },
  "keller-segel"(run) {
    // Near rest, as much attractant is made as decays; and as many cells are born as die.
    between(run.diagnostics().c.integral / run.diagnostics().u.integral, 0.99, 1.01);
    between(
      meanOf(run, (node, { u }) => u[node] * (1 - u[node])),
      -0.02,
      0.02,
    );
    between(regions(run, "u"), 8, 60);
  },
  // The energy of exp(-a r^2) is pi / 2, whatever a is.
  wave: (run) => between(run.diagnostics().energy.integral / (Math.PI / 2), 0.97, 1.03),
  "shallow-water"(run) {
    errorBelow(2e-5)(run);
    expect(run.decisions.stabilizers.map(({ config }) => config)).toContainEqual({ type: "conserve", fields: ["h"] });
  },
  "rossby-haurwitz"(run) {
    // Without divergence the wave would drift by 12.2 degrees a day. A free surface slows it a little.
    const turn = (node) => 4 * Math.atan2(run.geometry.nodes[3 * node + 1], run.geometry.nodes[3 * node]);
    const [along, across] = [Math.cos, Math.sin].map((wave) =>
      meanOf(run, (node, { h }) => h[node] * wave(turn(node))),
    );
    between((Math.atan2(across, along) / 4 / (run.time / 86400)) * (180 / Math.PI), 10.5, 12.2);
  },
  // The jet's vorticity starts at 1.12e-4. The validation study runs it to its end.
  jet(run) {
    between(run.diagnostics().vorticity.max / 1.12e-4, 0.9, 1.1);
    between(
      meanOf(run, (node, { h }) => h[node]),
      10000,
      10001,
    );
  },
  cylinder: (run) => between(run.diagnostics().v_x.integral / (0.2 * 0.41 * 2.2), 0.999, 1.001),
  "taylor-green": errorBelow(1e-3),
  brusselator(run) {
    between(run.diagnostics().u.integral / (4 * Math.PI), 0.99, 1.01);
    between(regions(run, "u"), 15, 150);
  },
};

/** The examples that would take too long as they are. */
const RESIZED = {
  ...Object.fromEntries(
    ["bump", "slotted-cylinder", "burgers", "kpp", "sod", "riemann", "explosion"].map((name) => [
      name,
      { "geometry.nodes": 3000 },
    ]),
  ),
  step: { "geometry.nodes": 2000, "time.end": 2 },
  // On the config's own count, the error ranges from 2e-5 to 6e-5 with the seed.
  poisson: { "geometry.nodes": 9000 },
  "turing-growth": { "geometry.nodes": 600 },
  binding: { "geometry.nodes": 800, "time.end": 1 },
  hemisphere: { "geometry.nodes": 1500 },
  interface: { "geometry.nodes": 8000 },
  "turing-ball": { "geometry.nodes": 2500, "geometry.radius": 0.8, "time.end": 300 },
  "bumpy-sphere": { "geometry.nodes": 5000, "time.end": 1000 },
  "double-torus": { "geometry.nodes": 4000, "time.end": 400 },
  "red-blood-cell": { "geometry.nodes": 4000, "time.end": 400 },
  "advected-turing": { "geometry.nodes": 2000, "parameters.dv": 0.0045, "time.end": 400, "integrator.tolerance": 1e-3 },
  oregonator: { "geometry.nodes": 1000, "geometry.radius": 6, "time.end": 3, "integrator.tolerance": 1e-3 },
  "mitchell-schaeffer": { "time.end": 75, "integrator.tolerance": 1e-3 },
  fisher: { "geometry.nodes": 1500 },
  "ginzburg-landau": { "geometry.nodes": 1500, "time.end": 30 },
  "swift-hohenberg": { "geometry.nodes": 1500, "geometry.radius": 9, "time.end": 100 },
  "keller-segel": { "geometry.nodes": 1200, "geometry.radius": 5 },
  "allen-cahn": { "geometry.nodes": 2500 },
  wave: { "geometry.nodes": 1200, "time.end": 0.6 },
  "shallow-water": { "geometry.nodes": 1000, "time.end": "day" },
  "rossby-haurwitz": { "geometry.nodes": 1500, "time.end": "day" },
  jet: { "geometry.nodes": 8000, "time.end": 3600 },
  cylinder: { "geometry.nodes": 1500 },
  "taylor-green": { "geometry.nodes": 300, "time.end": 0.5 },
  "cahn-hilliard": { "geometry.nodes": 5000, "time.end": 1.2 },
};

const names = readdirSync(join(ROOT, "configs")).flatMap((file) => (file.endsWith(".yaml") ? file.slice(0, -5) : []));

const showsWhatItShould = async (name) => CHECKS[name](await finished(example(name), RESIZED[name]));
/** It builds over a thousand operators. */
const GROWTH = "turing-growth";
/** These take seven seconds or more each. */
const SLOW = [
  ...[GROWTH, "advected-turing", "deformational-flow", "turing-disk", "turing-ball", "vortices", "pum"],
  ...["fitzhugh-nagumo", "cavity", "interface", "implicit-surface", "cahn-hilliard", "binding"],
  ...["gray-scott", "variable-coefficients", "step", "cylinder"],
];

test.each(names.filter((name) => !SLOW.includes(name)))("configs/%s.yaml", showsWhatItShould);
test.each(SLOW)("configs/%s.yaml", STUDY, showsWhatItShould);

test(`configs/${GROWTH}.yaml starts to grow at its speed`, async () => {
  const run = await finished(example(GROWTH), { ...RESIZED[GROWTH], "time.end": 10 });
  expect(Math.hypot(...run.geometry.nodes.subarray(0, 3))).toBeCloseTo(0.55 + 10 * (0.0008 - 0.00004 / 0.55), 3);
});

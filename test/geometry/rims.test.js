import { join } from "node:path";
import { expect, test } from "vitest";
import { Edges } from "../../dist/src/geometry/edges.js";
import { totalArea } from "../../dist/src/geometry/vec3.js";
import { obj } from "../io/formats.js";
import { folderWith, STUDY, started } from "../support.js";

const { PI, sqrt, sin, cos } = Math;
const on = (geometry, initial = "0") =>
  started({ geometry, fields: { u: { equation: "lap(u)", initial } }, time: { end: 1 } });
const eulerNumber = ({ count, triangles }) => count - new Edges(triangles, count).count + triangles.length / 3;
const lossOf = ({ geometry }, area) => 1 - totalArea(geometry.nodes, geometry.triangles) / area;

/** The areas of the spheroids with the semi-axes 1, 1, c and 1, c, c. */
const oblate = (c) => 2 * PI * (1 + (c * c * Math.atanh(sqrt(1 - c * c))) / sqrt(1 - c * c));
const prolate = (c) => 2 * PI * c * (c + Math.asin(sqrt(1 - c * c)) / sqrt(1 - c * c));

const DISC = { type: "ellipsoid", axes: [1, 1, 0.02], nodes: 1500 };
const implicit = (levelSet) => ({ type: "implicit-surface", levelSet, nodes: 1500 });

/** The mesh that a profile of points (r, z) sweeps out about the z axis, on which it starts and ends. */
function revolved(profile, around = 96) {
  const points = profile.flatMap(([r, z]) =>
    Array.from({ length: around }, (_, k) => [r * cos((2 * PI * k) / around), r * sin((2 * PI * k) / around), z]),
  );
  const faces = points.slice(around).flatMap((_, k) => {
    const next = k - (k % around) + ((k + 1) % around);
    return [
      [k, k + around, next + around],
      [k, next + around, next],
    ];
  });
  return join(folderWith({ "a.obj": obj({ points, faces }) }), "a.obj");
}
const halfTurn = (steps, pointAt) => Array.from({ length: steps + 1 }, (_, k) => pointAt((PI * k) / steps));

test.each([
  ["a disc", DISC, oblate(0.02), 2],
  ["a disc with random nodes", { ...DISC, sampling: "random" }, oblate(0.02), 2],
  ["a thinner disc", { ...DISC, axes: [1, 1, 0.001] }, oblate(0.001), 2],
  ["a thicker disc", { ...DISC, axes: [1, 1, 0.1] }, oblate(0.1), 2],
  ["a needle", { ...DISC, axes: [1, 0.02, 0.02], nodes: 4000 }, prolate(0.02), 2],
  ["a tilted disc", implicit("x^2 + y^2 + z^2 + 2499*((x + 2*y + 2*z)/3)^2 - 1"), oblate(0.02), 2],
  ["a coin", implicit("max(sqrt(x^2 + y^2) - 1, abs(z) - 0.01)"), 2 * PI * 1.02, 2],
  // By Pappus's rule, from the perimeter 1.2029 of the ellipse.
  ["a flat ring", implicit("((sqrt(x^2 + y^2) - 1)/0.3)^2 + (z/0.01)^2 - 1"), 2 * PI * 1.2029, 0],
])("%s keeps its area and its topology", STUDY, async (_, geometry, area, euler) => {
  const run = await on(geometry);
  expect(Math.abs(lossOf(run, area))).toBeLessThan(0.01);
  expect([run.geometry.count, eulerNumber(run.geometry)]).toEqual([geometry.nodes, euler]);
  expect(run.messages.join()).not.toMatch(/area/);
});

test.each([
  ["a lens", halfTurn(101, (angle) => [sin(angle), 0.02 * cos(angle)]), oblate(0.02)],
  [
    "a plate with a round rim",
    [[0, 0.01], ...halfTurn(8, (angle) => [1 + 0.01 * sin(angle), 0.01 * cos(angle)]), [0, -0.01]],
    2 * PI * (1 + 0.01 * PI + 0.0002),
  ],
])("%s from a file keeps its area", async (_, profile, area) => {
  const run = await on({ file: revolved(profile), nodes: 1500 });
  expect(Math.abs(lossOf(run, area))).toBeLessThan(0.01);
  expect([run.geometry.count, eulerNumber(run.geometry)]).toEqual([1500, 2]);
});

// A flat ellipsoid is two unit disks that share their rim. A mode that is even in z has no flux there, and an odd one
// is zero there, so they decay at the squares of the first zeros of the Bessel functions J1' and J0.
test.each([
  ["x", 1.841184 ** 2],
  ["z", 2.404826 ** 2],
])("the sheets of a disc meet only at its rim: the decay of %s", async (initial, rate) => {
  const run = await on(DISC, initial);
  const [early, late] = [0.3, 0.6].map((time) => {
    run.advanceTo(time);
    return sqrt(run.field("u").reduce((sum, value, node) => sum + run.weights[node] * value ** 2, 0));
  });
  expect(Math.abs(Math.log(early / late) / 0.3 / rate - 1)).toBeLessThan(0.01);
});

test(
  "too few nodes for a thin ring get a warning with the loss, and with a count that keeps the area",
  STUDY,
  async () => {
    const [ring, area] = [implicit("(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.03^2"), 4 * PI * PI * 0.03];
    const run = await on(ring);
    const [, percent, nodes] = /([\d.]+)% less area.*"nodes: (\d+)"/.exec(run.messages.join()).map(Number);
    expect(Math.abs(percent / 100 - lossOf(run, area))).toBeLessThan(0.003);
    const advised = await on({ ...ring, nodes });
    expect(lossOf(advised, area)).toBeLessThan(0.01);
    expect(advised.messages.join()).not.toMatch(/area/);
  },
);

test("too few nodes for a mesh get that warning too", async () => {
  const file = revolved(
    halfTurn(100, (angle) => [0.02 * sin(angle), cos(angle)]),
    32,
  );
  expect((await on({ file, nodes: 500 })).messages.join()).toMatch(/% less area.*Use more nodes/);
});

// Awkward shapes, with no operator, stabilizer or integrator in the config.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { randomSequence } from "../../dist/src/core/random.js";
import { joined, lattice, obj, potato, xyz } from "../io/formats.js";
import { finalError, finished, folderWith, heatOn, largestDifference, sphere, started } from "../support.js";

const fileOf = (name, content) => ({ file: join(folderWith({ [name]: content }), name) });
const diffusing = (geometry, initial, end, nu = 1) => ({
  geometry,
  problem: "heat",
  parameters: { nu },
  fields: { u: { initial } },
  time: { end },
});

/** A field in the order of the file's vertices. */
function byVertex(run) {
  const values = [];
  for (const [node, value] of run.field("u").entries()) values[run.geometry.sourceIndex[node]] = value;
  return values;
}

function fibonacci(count, place = (point) => point, turn = 0) {
  const normals = Array.from({ length: count }, (_, k) => {
    const [z, angle] = [1 - (2 * k + 1) / count, turn + k * Math.PI * (3 - Math.sqrt(5))];
    return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z];
  });
  return { points: normals.map(place), normals, faces: [] };
}

function dented(mesh, depth) {
  const random = randomSequence(1, "dents");
  const radii = mesh.points.map(() => 1 - depth * random());
  return { ...mesh, points: mesh.points.map((point, k) => point.map((part) => part * radii[k])) };
}

const egg = fibonacci(1200, ([x, y, z]) => [x, 0.9 * y, 0.8 * z]);

describe.each([
  ["a rough mesh", "a.obj", obj, dented(potato(12), 0.2), "cotangent"],
  ["a smooth cloud", "a.xyz", xyz, { points: egg.points }, "rbf-fd"],
  ["a lattice cloud", "a.xyz", xyz, lattice(24, (s, t) => [s, t, 0.3 * s * t]), "cotangent"],
])("%s", (_, name, write, shape, operator) => {
  const solve = async (points, scale = 1, shift = 0) => {
    const initial = `sin(2*(x - ${shift})/${scale}) + (z - ${shift})/${scale} + 0.1*noise()`;
    const run = await finished(diffusing(fileOf(name, write({ ...shape, points })), initial, 0.02, scale ** 2));
    expect(run.decisions.operator.config.type).toBe(operator);
    return byVertex(run);
  };

  test.each([
    [1e-6, 0, 1e-9],
    [1e6, 0, 1e-9],
    [1, 5e6, 1e-6],
  ])("scaled by %d and shifted by %d gives the same solution", async (scale, shift, bound) => {
    const moved = shape.points.map((point) => point.map((value) => scale * value + shift));
    expect(largestDifference(await solve(moved, scale, shift), await solve(shape.points))).toBeLessThan(bound);
  });

  test("with duplicated points gives the same solution", async () => {
    const doubled = [...shape.points, ...shape.points.filter((_, k) => k % 3 === 0)];
    expect(largestDifference(await solve(doubled), await solve(shape.points))).toBeLessThan(1e-9);
  });
});

test("the signs of given normals, and the directions of faces, do not matter", async () => {
  const random = randomSequence(1, "flips");
  const carried = async (name, content) => {
    const u = { equation: "0.01*lap(u) - dot(cross(normal, [0, 0, 1]), grad(u))", initial: "x" };
    return byVertex(await finished({ geometry: fileOf(name, content), fields: { u }, time: { end: 0.3 } }));
  };
  const [ball, mesh] = [fibonacci(800), potato(10)];
  const normals = ball.normals.map((normal) => (random() < 0.5 ? normal.map((part) => -part) : normal));
  const faces = mesh.faces.map((face) => (random() < 0.5 ? face.toReversed() : face));
  expect(
    largestDifference(await carried("a.xyz", xyz({ ...ball, normals })), await carried("a.xyz", xyz(ball))),
  ).toBeLessThan(1e-9);
  expect(
    largestDifference(await carried("a.obj", obj({ ...mesh, faces })), await carried("a.obj", obj(mesh))),
  ).toBeLessThan(1e-9);
});

describe("two sheets closer than the node spacing exchange no heat", () => {
  const flat = (gap, offset) =>
    joined(
      lattice(25),
      lattice(25, (s, t) => [s + offset, t + 0.6 * offset, gap]),
    );
  const nested = (gap) => {
    const [inner, outer] = [fibonacci(1500), fibonacci(1500, (point) => point.map((part) => part * (1 + gap)), 1)];
    return {
      ...joined(inner, outer),
      normals: [...inner.normals.map((n) => n.map((part) => -part)), ...outer.normals],
    };
  };
  const up = (shape) => ({ ...shape, normals: shape.points.map(([, , z]) => [0, 0, z > 0 ? 1 : -1]) });
  const outside = (gap) => `norm([x, y, z]) > ${1 + gap / 2}`;
  const cases = [0.05, 0.25, 0.7].flatMap((share) => {
    const [near, apart] = [share / 24, share * 0.09];
    return [
      [`a mesh, ${share} apart`, "a.obj", obj(flat(near, 0.01)), "z > 0"],
      [`aligned lattices, ${share} apart`, "a.xyz", xyz(flat(near, 0)), "z > 0"],
      [`offset lattices, ${share} apart`, "a.xyz", xyz(flat(near, 0.017)), "z > 0"],
      [`lattices with normals, ${share} apart`, "a.xyz", xyz(up(flat(near, 0.017))), "z > 0"],
      [`spheres with normals, ${share} apart`, "a.xyz", xyz(nested(apart)), outside(apart)],
      [`bare spheres, ${share} apart`, "a.xyz", xyz({ points: nested(apart).points }), outside(apart)],
    ];
  });
  test.each(cases)("%s", async (_, name, content, initial) => {
    const run = await started(diffusing(fileOf(name, content), initial, 0.5));
    const before = run.field("u");
    run.advanceTo(0.5);
    expect(largestDifference(run.field("u"), before)).toBeLessThan(1e-6);
  });
});

test.each([
  ["a.obj", obj],
  ["a.xyz", xyz],
])("heat on a lattice in %s decays as on an insulated square", async (name, write) => {
  const u = { equation: "lap(u)", exact: "exp(-2*pi^2*t)*cos(pi*x)*cos(pi*y)" };
  expect(
    await finalError({ geometry: fileOf(name, write(lattice(40))), fields: { u }, time: { end: 0.05 } }),
  ).toBeLessThan(2e-3);
});

test("heat on a latitude-longitude cloud, whose points crowd at the poles", async () => {
  expect(await finalError(heatOn(fileOf("a.xyz", xyz(potato(45, 0)))))).toBeLessThan(2e-2);
});

test.each([1, 2, 3])("a randomly sampled sphere works (seed %i)", async (seed) => {
  const geometry = sphere(4000, { sampling: "random" });
  expect(await finalError(heatOn(geometry, { seed }))).toBeLessThan(1e-3);
  const u = { exact: "exp(-5*((x - cos(t))^2 + y^2 + (z - sin(t))^2))" };
  expect(await finalError({ geometry, seed, problem: "advection", fields: { u }, time: { end: "2*pi" } })).toBeLessThan(
    0.1,
  );
});

test("three sheets that meet at an edge share their heat, and keep it", async () => {
  const wing = (angle) => lattice(12, (s, t) => [s * Math.cos(angle), s * Math.sin(angle), t]);
  const run = await started(diffusing(fileOf("a.obj", obj([0, 2, 4].map(wing).reduce(joined))), "max(0, 2*x)", 8));
  run.advanceTo(8);
  const { min, max } = run.diagnostics().u;
  expect([min, max]).toEqual([expect.closeTo(1 / 3, 3), expect.closeTo(1 / 3, 3)]);
});

test("repairs are made and told", async () => {
  const mesh = potato();
  const points = [...mesh.points, [9, 9, 9], mesh.points[5]];
  const faces = [
    ...mesh.faces.map((face, k) => (k === 0 ? face.toReversed() : face)),
    [1, 1, 2],
    [5, points.length - 1, 7],
  ];
  const { messages, geometry } = await started(diffusing(fileOf("a.obj", obj({ points, faces })), "x", 1));
  expect(messages.join("\n")).toMatch(/1 unused vertex\n.*1 duplicate point\n.*2 degenerate.*\n.*reversed 1 face/);
  expect([geometry.count, geometry.boundaries]).toEqual([mesh.points.length, {}]);
  const cloud = await started(diffusing(fileOf("a.xyz", xyz({ points: [...egg.points, [30, 0, 0]] })), "x", 1));
  expect(cloud.messages).toEqual(["a.xyz: x, y and z are columns 1, 2 and 3", "repair: dropped 1 stray point"]);
});

test("a forced operator with growing modes gets a warning, and auto avoids it", async () => {
  const config = diffusing(fileOf("a.obj", obj(dented(potato(14), 0.3))), "noise()", 1);
  expect((await started(config, { operator: "rbf-fd" })).messages.join()).toMatch(/growing mode/);
  const run = await finished(config);
  expect([run.messages, run.decisions.operator.config.type]).toEqual([[], "cotangent"]);
  expect(run.diagnostics().u.max - run.diagnostics().u.min).toBeLessThan(0.1);
});

import { expect, test } from "vitest";
import { PdeSystem } from "../../dist/src/system/system.js";
import { largestDifference, sphere, started } from "../support.js";

const FIELDS = {
  u: { equation: "div((1 + u^2)*grad(u)) - u*dx(v) + exp(v)", initial: "1 + x*y" },
  v: { equation: "lap(v) + sin(u*v)", initial: "cos(x + z)" },
};
const WALLS = { u: { all: { neumann: "u^3 - v" } }, v: { all: { dirichlet: "t + x" } } };

test.each([
  ["a surface", sphere(150), false],
  ["a domain with nonlinear conditions", { type: "disk", nodes: 150 }, true],
])("on %s, the Jacobian is the slope of the residual", async (_, geometry, hasWall) => {
  const set = hasWall ? { "fields.u.boundary": WALLS.u, "fields.v.boundary": WALLS.v } : {};
  const { problem, evolution } = await started({ geometry, fields: FIELDS, time: { end: 1 } }, set);
  const system = new PdeSystem(problem, 0);
  const { workspace } = problem.discretization;
  const [direction, moved, ahead, behind, product] = workspace.vectors(5, problem.layout.size);
  for (let k = 0; k < direction.length; k++) direction[k] = Math.sin(k);
  const step = 1e-6;
  for (const [out, sign] of [
    [ahead, 1],
    [behind, -1],
  ]) {
    workspace.combine(moved, [1, sign * step], [evolution.state, direction]);
    system.residual(out, moved, 0.3);
  }
  system.jacobian(evolution.state, 0.3).multiply(product, direction);
  const slope = ahead.map((value, k) => (value - behind[k]) / (2 * step));
  const size = Math.max(...slope.map(Math.abs));
  expect(size).toBeGreaterThan(1);
  expect(largestDifference(product, slope) / size).toBeLessThan(1e-7);
});

// Pulses where the steps follow paths, and so have no estimate of their error.
import { expect, test } from "vitest";
import { finished, STUDY } from "../support.js";

const withCell = (velocity, equation) => ({
  geometry: { type: "disk", nodes: 120 },
  motion: { velocity, bodies: [{ type: "disk", radius: 0.3, name: "cell" }], species: { b: { equation, initial: 0 } } },
  fields: { u: { equation: "0", initial: 1 } },
  time: { end: 1 },
});

test("a species gets a short pulse, and a body a short push", async () => {
  const run = await finished(withCell("[50*(abs(t - 0.333) < 0.001), 0]", "100*(abs(t - 0.777) < 0.001)"));
  const [bound, { nodes }] = [run.field("b"), run.geometry];
  const onCell = [...bound.keys()].filter((node) => bound[node] > 0);
  expect(Math.max(...bound)).toBeCloseTo(0.2, 8);
  for (const node of onCell) expect(Math.hypot(nodes[3 * node] - 0.1, nodes[3 * node + 1])).toBeCloseTo(0.3, 8);
});

test("a species gets the integral of a smooth pulse", STUDY, async () => {
  const run = await finished(withCell("[0, 0]", "exp(-((t - 0.333)/0.002)^2)/0.002"));
  expect(Math.abs(Math.max(...run.field("b")) / Math.sqrt(Math.PI) - 1)).toBeLessThan(1e-3);
});

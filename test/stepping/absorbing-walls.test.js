// The key `positive`, where a wall holds the field at zero.
import { expect, test } from "vitest";
import { finished } from "../support.js";

// By the first integral, the half length 10 is the integral of du / sqrt(m^2 - u^2 - 2 (m^3 - u^3) / 3) up to the peak m.
test.each([{ steady: true }, { time: { end: 40 } }])(
  "a population between absorbing walls is positive: %j",
  async (end) => {
    const u = { equation: "lap(u) + u*(1 - u)", initial: 0.01, boundary: { all: { dirichlet: 0 } } };
    const run = await finished({
      geometry: { type: "interval", max: 20, nodes: 101 },
      fields: { u },
      positive: ["u"],
      ...end,
    });
    expect(run.diagnostics().u.max).toBeCloseTo(0.999854, 5);
  },
);

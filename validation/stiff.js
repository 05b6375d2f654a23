// bdf against SciPy's BDF. It needs a Python with SciPy.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { differentiationMatrices } from "../dist/src/index.js";
import { small, started } from "./support.js";

/**
 * Linear elements on a ring have no condition and a diagonal mass, so SciPy can be given the same equations. `sizes` scale its
 * absolute tolerances.
 */
const PROBLEMS = {
  robertson: {
    title: "Robertson's kinetics with diffusion",
    length: 1,
    end: 1e3,
    sizes: [1e-2, 1e-7, 1e-2],
    fields: {
      a: { equation: "0.01*lap(a) - 0.04*a + 1e4*b*c", initial: "1 + 0.5*sin(2*pi*x)" },
      b: { equation: "0.01*lap(b) + 0.04*a - 1e4*b*c - 3e7*b^2", initial: 0 },
      c: { equation: "0.01*lap(c) + 3e7*b^2", initial: 0 },
    },
  },
  oregonator: {
    title: "Pulses of the Oregonator",
    length: 20,
    end: 2,
    sizes: [0.1, 0.1],
    fields: {
      u: {
        equation: "lap(u) + (u - u^2 - 1.4*v*(u - 0.002)/(u + 0.002))/0.02",
        initial: "0.012 + 0.8*exp(-(x - 10)^2)",
      },
      v: { equation: "0.6*lap(v) + u - v", initial: 0.012 },
    },
  },
  porous: {
    title: "The porous medium",
    length: 2,
    end: 0.2,
    sizes: [0.1],
    fields: { u: { equation: "lap(u^2)", initial: "abs(x - 1) < 0.2" } },
  },
};

/** The steps that SciPy needs for an error: interpolated in logarithms between its runs, or those of the nearest. */
function stepsFor(error, runs) {
  const finer = runs.findIndex((run) => run.error <= error);
  if (finer <= 0) return runs.at(finer).steps;
  const [a, b] = [runs[finer - 1], runs[finer]];
  return Math.round(a.steps * (b.steps / a.steps) ** (Math.log(error / a.error) / Math.log(b.error / a.error)));
}

async function* stiff() {
  for (const [name, { title, length, end, sizes, fields }] of Object.entries(PROBLEMS)) {
    const space = {
      geometry: { type: "interval", max: length, periodic: true, nodes: 200 },
      operator: { type: "galerkin", order: 2 },
    };
    const config = { ...space, fields, stabilizers: [], integrator: "bdf", time: { end }, output: { every: end } };
    const { lap } = await differentiationMatrices(space);
    const { steps, ...states } = await started(config, {}, (run) => {
      const values = () => Object.keys(fields).map((field) => [...run.field(field)]);
      const initial = values();
      run.advanceTo(end);
      return { initial, ours: values(), steps: run.steps };
    });
    const matrix = { rowStart: [...lap.rowStart], columns: [...lap.columns], values: [...lap.values] };
    const input = JSON.stringify({ name, end, sizes, lap: matrix, ...states });
    const script = fileURLToPath(new URL("stiff.py", import.meta.url));
    const { ours, theirs } = JSON.parse(execFileSync("python3", [script], { input, encoding: "utf8" }));
    yield {
      method: "`bdf`",
      problem: `${title}, 200 nodes: the error, the steps, and those of SciPy's BDF for that error`,
      ours: `${small(ours)}; ${steps}, ${stepsFor(ours, theirs)}`,
      isMet: steps <= 2 * stepsFor(ours, theirs),
    };
  }
}

export const STUDIES = { stiff };

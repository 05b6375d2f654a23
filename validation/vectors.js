// Vector fields and incompressible flow, against exact solutions and published figures.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openResult, run } from "../dist/src/index.js";
import { each, example, isNear, orders, refined, small, started } from "./support.js";

const ON_TORUS = {
  geometry: { type: "torus" },
  fields: { v: { kind: "vector", equation: "lap(v) - v", exact: "[sin(y), x*z, cos(x)]", initial: 0 } },
  manufacture: true,
  steady: true,
};

async function* vectorLaplacian() {
  const asked = [2, 4, 6];
  const studies = await each(asked, (order) =>
    refined(ON_TORUS, [2000, 4000, 8000, 16000], { "operator.order": order }),
  );
  yield {
    method: "The connection Laplacian",
    problem: "Manufactured on the torus, 2000 to 16000 nodes: order, for the orders 2, 4, 6",
    ours: orders(studies),
    isMet: studies.every(({ order }, k) => order > asked[k] - 0.5),
  };
}

async function* cylinder() {
  const folder = mkdtempSync(join(tmpdir(), "stipple-"));
  const { output } = await run(example("cylinder"), { output: join(folder, "a.h5") });
  const result = await openResult(output);
  const { integrals } = await result.integrate(["500*(p*normal - nu*grad(v)*normal)[0]"], { boundary: "cylinder" });
  const [[drag]] = Object.values(integrals);
  const [{ fields }] = result.probe([
    [0.15, 0.2],
    [0.25, 0.2],
  ]);
  const [front, back] = fields.p;
  result.close();
  rmSync(folder, { recursive: true });
  yield {
    method: "A pressure",
    problem:
      "Schäfer and Turek's cylinder at Re = 20, 4000 nodes: drag and drop in pressure, of reference values 5.5795 and 0.11752",
    ours: `${drag.toFixed(4)}, ${(front - back).toFixed(5)}`,
    isMet: isNear(drag, 5.5795, 0.01) && isNear(front - back, 0.11752, 0.01),
  };
}

async function* jet() {
  yield await started(example("jet"), {}, (simulation) => {
    const mass = () => simulation.diagnostics().h.integral;
    const before = mass();
    simulation.advanceTo(simulation.schedule.end);
    const drift = Math.abs(mass() / before - 1);
    return {
      method: "`shallow-water`",
      problem: `Galewsky's jet for six days, ${simulation.geometry.count} nodes: change of the mass`,
      ours: small(drift),
      isMet: drift < 1e-6,
    };
  });
}

export const STUDIES = { "vector-laplacian": vectorLaplacian, cylinder, jet };

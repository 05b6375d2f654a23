// How much sooner overlapped stencils give the Laplacian, and what that does to the error.
import { Workspace } from "../dist/src/linalg/workspace.js";
import { rbfFd } from "../dist/src/operators/rbf-fd.js";
import { errorsOf, example, solved } from "../validation/support.js";
import { median } from "./measure.js";

const CASES = [
  { config: "overlap", nodes: 7615, degree: 8, stencil: 101 },
  { config: "heat-ball", nodes: 8000, degree: 8, stencil: 401 },
];

function assemblySeconds(geometry, options) {
  const [workspace, started] = [new Workspace(1), performance.now()];
  rbfFd.create({ order: 8, ...options }, { geometry, workspace, conditionKinds: [] }).matrix("lap");
  workspace.close();
  return (performance.now() - started) / 1000;
}

export async function overlap() {
  for (const { config, nodes, ...options } of CASES) {
    const nothing = { "geometry.nodes": nodes, operator: { order: 2 }, "time.end": 1e-3 };
    const geometry = await solved(example(config), nothing, (run) => run.geometry);
    console.log(`${config}.yaml, ${nodes} nodes, stencils of ${options.stencil}, one thread`);
    let plain;
    for (const share of [1, 0.7, 0.5, 0.35, 0.2]) {
      const operator = { ...options, overlap: share };
      const seconds = median(Array.from({ length: share < 1 ? 3 : 1 }, () => assemblySeconds(geometry, operator)));
      plain ??= seconds;
      const set = {
        "geometry.nodes": nodes,
        operator: { type: "rbf-fd", ...operator },
        integrator: { tolerance: 1e-11 },
      };
      const error = await errorsOf(example(config), set).then(
        ({ l2 }) => l2.toExponential(1),
        ({ reason }) => reason,
      );
      console.log(
        `  overlap ${share}: ${seconds.toFixed(2)} s, ${(plain / seconds).toFixed(1)} times faster; error ${error}`,
      );
    }
  }
}

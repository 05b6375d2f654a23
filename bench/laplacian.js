// node laplacian.js NODES: what the baselines call their set-up, from nothing to the Laplacian's matrix; then its products.
import { Workspace } from "../dist/src/linalg/workspace.js";
import { rbfFd } from "../dist/src/operators/rbf-fd.js";
import { reporterFor, withConfig } from "../dist/src/runs/load.js";
import { buildGeometry } from "../dist/src/system/discretize.js";

const count = Number(process.argv[2]);
const config = { geometry: { type: "sphere", nodes: count }, operator: "rbf-fd" };
const setup = await withConfig(config, {}, (resolved) => resolved.spaceSetup());
const [report, began, workspace] = [reporterFor({}), performance.now(), new Workspace()];
const { geometry } = buildGeometry(setup, report);
const matrix = rbfFd.create(setup.operator.options, { geometry, workspace, report }).matrix("lap");
const ready = performance.now();

const [u, image] = workspace.vectors(2, count);
for (let node = 0; node < count; node++) u[node] = geometry.nodes[3 * node] * geometry.nodes[3 * node + 2];
const [products, started] = [50, performance.now()];
for (let k = 0; k < products; k++) matrix.multiply(image, u);
const bandwidth = (products * (12 * matrix.values.length + 20 * count) * 1000) / (performance.now() - started);
const error = workspace.combine(image, [1 / 6, 1], [image, u]) / workspace.norm(u);
console.log(JSON.stringify({ seconds: { setup: (ready - began) / 1000 }, bandwidth, error }));

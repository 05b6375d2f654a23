import { expect, test } from "vitest";
import { assemble, defineOperator } from "../../dist/src/plugin.js";
import { failureOf, finished } from "../support.js";

const NODES = 20;
const rowsBy =
  (write, rows = NODES) =>
  (workspace) =>
    assemble(workspace, rows, NODES, write);

test.each([
  [() => undefined, /"lap" of the operator "mine" is missing/],
  [rowsBy((sum, row) => sum.add(row, -1), NODES - 1), /"mine" has 19 rows, and not 20/],
  [rowsBy((sum, row) => sum.add(row, row === 5 ? Number.NaN : -1)), /"mine" has the value NaN in row 5/],
  [rowsBy(() => {}), /"mine" is zero/],
  [rowsBy((sum) => sum.add(NODES, 1)), /"mine" failed: a row has no column 20/],
  [rowsBy((sum, row) => sum.add(0.37, row)), /"mine" failed: a row has no column 0.37/],
])("a faulty matrix is blamed on its operator, case %#", async (make, message) => {
  const mine = defineOperator({ name: "mine", create: (_, { workspace }) => ({ matrix: () => make(workspace) }) });
  const fields = { u: { equation: "lap(u) + 1", boundary: { all: { dirichlet: 0 } } } };
  const config = {
    geometry: { type: "interval", nodes: NODES },
    plugins: [mine],
    operator: "mine",
    fields,
    steady: true,
  };
  expect((await failureOf(() => finished(config))).message).toMatch(message);
});

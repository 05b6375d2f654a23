// How the work of a Poisson solve grows with the nodes.
import { ShiftedSolver } from "../dist/src/linalg/solvers/shifted-solver.js";
import { started } from "../validation/support.js";

/** Solves -lap(u) = b with u given on the boundary; or where there is none, u - lap(u) = b. The answer is a known wave. */
export function poisson(geometry, { hasLevels = true } = {}) {
  const boundary = geometry.type === "sphere" ? undefined : { all: { dirichlet: 0 } };
  const config = {
    geometry,
    operator: "rbf-fd",
    fields: { u: { equation: "0", initial: 0, boundary } },
    time: { end: 1 },
  };
  return started(config, {}, ({ problem }) => {
    const {
      operators,
      geometry: { nodes, count, wall },
      workspace,
    } = problem.discretization;
    const laplacian = operators.matrix("lap");
    const { rowStart, columns, values } = laplacian;
    // The system is I - matrix.
    const matrix = laplacian.withValues(workspace.copyOf(values));
    for (let row = 0; wall && row < count; row++) matrix.values[columns.indexOf(row, rowStart[row])] += 1;
    for (const row of wall?.members ?? []) matrix.values.fill(0, rowStart[row], rowStart[row + 1]);
    const [exact, b, x] = workspace.vectors(3, count);
    for (let k = 0; k < count; k++)
      exact[k] = Math.sin(3 * nodes[3 * k] + 1) * Math.cos(2 * nodes[3 * k + 1] + nodes[3 * k + 2]);
    for (const row of wall?.members ?? []) exact[row] = 0;
    matrix.multiply(b, exact, -1, exact, 1);
    const locations = hasLevels ? { points: nodes, locationOf: Number } : undefined;
    const solver = new ShiftedSolver(workspace, matrix, { locations, isIterative: true });
    const [first, again] = [0, 1].map(() => {
      const [products, began] = [solver.products, performance.now()];
      solver.solve(x.fill(0), b, 1, 1e-10);
      return { products: solver.products - products, seconds: (performance.now() - began) / 1000 };
    });
    const error = workspace.combine(x, [1, -1], [x, exact]) / workspace.norm(exact);
    return { ...again, setup: first.seconds - again.seconds, error };
  });
}

export async function multilevel() {
  for (const type of ["sphere", "disk"]) {
    for (const nodes of [10_000, 80_000, 640_000]) {
      const { products, seconds, setup, error } = await poisson({ type, nodes });
      // Each cycle takes two products, and the iteration a third.
      const cost = `${Math.round((products - 1) / 3)} cycles in ${seconds.toFixed(3)} s, after ${setup.toFixed(2)} s of set-up`;
      console.log(`Poisson, ${type}, ${nodes} nodes: ${cost}; error ${error.toExponential(0)}`);
    }
  }
}

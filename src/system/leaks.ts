// Diffusion in an insulated domain keeps each field's integral. Collocation misses that by its own error, which at an
// inward corner is of low order, and would add up for ever. So what leaks is put back, evenly over the domain.
import { onAny } from "../core/ranks.js";
import { evaluate } from "../expressions/compile.js";
import { coefficientsOf, type LinearTerm, orderOf, splitAllLinear, splitLinear } from "../expressions/linear.js";
import { AXES, type Derivative, isConstant, ONE, type Scalar, subtract, sum, TIME } from "../expressions/scalar.js";
import type { Geometry } from "../geometry/contract.js";
import { normalsByNode } from "../geometry/domain/links.js";
import { dot, minus, offset } from "../geometry/vec3.js";
import { RowSum } from "../linalg/assemble.js";
import type { Model } from "../model/contract.js";
import type { AddRates } from "../stabilizers/contract.js";
import type { DiscreteProblem } from "./discrete-problem.js";
import { LinearRows } from "./terms.js";

/** Above this order, the quadrature that measures the leak errs by more than a smooth domain leaks. */
const QUADRATURE_ORDER = 4;

/** A wall that turns by more than 15 degrees from one node to the next has a corner. */
const COSINE_OF_CORNER = 0.966;

function hasInwardCorner({ nodes, graph: { start, adjacent }, domain }: Geometry): boolean {
  const normals = domain ? normalsByNode(domain.wall) : new Map<number, never[]>();
  return [...normals].some(([node, atNode]) =>
    adjacent
      .subarray(start[node], start[node + 1])
      .some((other) =>
        atNode.some((m) =>
          normals
            .get(other)
            ?.some((n) => dot(m, n) < COSINE_OF_CORNER && dot(minus(n, m), offset(nodes, node, other)) < 0),
        ),
      ),
  );
}

function isInsulated({ conditions }: Model, field: number): boolean {
  const ofField = conditions.filter((condition) => condition.field === field);
  return ofField.every(({ kind, residual }) => {
    const { terms, rest } = splitAllLinear(residual);
    return (
      kind === "slope" && isConstant(rest, 0) && terms.every((term) => term.field === field && orderOf(term) === 1)
    );
  });
}

/** Whether terms are a sum of div(k grad u) with fixed k and insulated u: then each gradient's factor is that of the k. */
function conserves(terms: readonly LinearTerm[], { model, nodes, discretization }: DiscreteProblem): boolean {
  const derivativeOf = ({ steps }: LinearTerm) =>
    steps.flatMap((step) => (step.kind === "derivative" ? step.derivative : []))[0];
  const factorOf = (field: number, derivative: Derivative): Scalar =>
    sum(
      terms
        .filter((term) => term.field === field && derivativeOf(term) === derivative)
        .map((term) => coefficientsOf(term)[0] ?? ONE),
    );
  const largest = (expression: Scalar) =>
    discretization.workspace.halo.rangeOf(evaluate(expression, nodes).map(Math.abs)).max;
  const isPlain = terms.every(
    (term) =>
      ["lap", ...AXES].includes(derivativeOf(term)) && coefficientsOf(term).every(({ varies }) => !(varies & TIME)),
  );
  return (
    isPlain &&
    [...new Set(terms.map(({ field }) => field))].every((field) => {
      const slopes = model.calculus.gradient(factorOf(field, "lap"));
      const agrees = (axis: number) =>
        largest(subtract(slopes[axis], factorOf(field, AXES[axis]))) <= 1e-9 * largest(slopes[axis]);
      return isInsulated(model, field) && [0, 1, 2].every(agrees);
    })
  );
}

/** For each field whose diffusion should conserve it, a term that makes it do so. */
export function leakRepairs(problem: DiscreteProblem): AddRates[] {
  const { model, layout, points, discretization } = problem;
  const { geometry, operators, weights, workspace } = discretization;
  if (
    !geometry.domain ||
    problem.run.setup.problem.motion ||
    !operators.isNodal ||
    (operators.order > QUADRATURE_ORDER && !onAny(workspace.halo.ranks, hasInwardCorner(geometry)))
  )
    return [];
  return model.unknowns.flatMap(({ name, equation, isSteady }, field): AddRates[] => {
    const terms = splitLinear(equation).terms.filter((term) => orderOf(term) >= 2);
    if (isSteady || terms.length === 0 || !isInsulated(model, field) || !conserves(terms, problem)) return [];
    const rows = new LinearRows([{ of: { field, expression: equation, points, firstRow: 0 }, terms }], layout.whole);
    const mean = new RowSum(layout.size);
    const measure = workspace.halo.total(weights);
    rows.update(0);
    for (let node = 0; node < geometry.count; node++) rows.write(mean, node, weights[node] / measure);
    const leaks = [...new Set(terms.map((term) => term.field))].map((source) => ({
      source: layout.names[source],
      row: workspace.copyOf(layout.list(mean.values)[source]),
    }));
    return [
      (rates, fields) => {
        const rate = rates[name];
        const leak = leaks.reduce(
          (added, { source, row }) => added + workspace.dot(row, operators.withGhosts(fields[source])),
          0,
        );
        for (let node = 0; node < rate.length; node++) rate[node] -= leak;
      },
    ];
  });
}

// The heat equation on an operator, by whose eigenvalues that is judged.
import { StippleError } from "../core/errors.js";
import { randomAt } from "../core/random.js";
import { expressionOf, splitAllLinear } from "../expressions/linear.js";
import {
  AXES,
  data,
  discrete,
  dot,
  field,
  multiply,
  ONE,
  OUTWARD,
  type Scalar,
  sum,
  triple,
  ZERO,
} from "../expressions/scalar.js";
import { type Geometry, nodeCountOf } from "../geometry/contract.js";
import type { Condition } from "../model/contract.js";
import { NATURAL } from "../operators/contract.js";
import { type Diffusion, hasFreakRow, surfaceDiffusion } from "../operators/spectrum.js";
import type { Discretization } from "../stabilizers/contract.js";
import { equationPoints } from "./evaluation-points.js";
import { Layout } from "./layout.js";
import { SplitSystem } from "./split/split-system.js";
import { PdeSystem } from "./system.js";

/** Up to this many nodes in a domain, a slowly growing mode is sought even if no row looks odd. */
const ALWAYS_SUSPECT = 3000;
/** Beyond this many, the search would take longer than most runs. */
const MOST_SUSPECT = 20_000;

/** Two products that agree to this share of their size differ only by rounding. */
const ROUNDING = 1e-9;

const gradientOn = ({ kind, dimension }: Geometry) =>
  triple((axis) => (kind !== "domain" || axis < dimension ? discrete(AXES[axis], field(0)) : ZERO));

/** No flux on the sides where `conditionKinds` marks any entry, and the value zero on the rest. */
export function plainConditions(geometry: Geometry, conditionKinds: ArrayLike<number>): Condition[] {
  const { wall, spacings } = geometry;
  const slope = multiply(
    data(() => spacings),
    dot(OUTWARD, gradientOn(geometry)),
  );
  return (wall?.names ?? []).map((_, side): Condition => {
    const mark = wall?.sides.reduce(
      (most, ofEntry, entry) => (ofEntry === side ? Math.max(most, conditionKinds[entry]) : most),
      0,
    );
    return {
      field: 0,
      side,
      kind: mark ? "slope" : "value",
      residual: mark ? slope : field(0),
      slope: mark ? ZERO : undefined,
      isNatural: mark === NATURAL,
    };
  });
}

/** The first field's conditions at the time 0, less all that is not linear in that field. */
export function homogeneous(conditions: readonly Condition[]): Condition[] {
  const linearPart = (expression: Scalar) =>
    sum(
      splitAllLinear(expression)
        .terms.filter((term) => term.field === 0)
        .map(expressionOf),
    );
  return conditions
    .filter((condition) => condition.field === 0 && condition.kind !== "inflow")
    .map(({ influx: _, residual, slope, ...condition }) => ({
      ...condition,
      residual: linearPart(residual),
      slope: slope && linearPart(slope),
    }));
}

/** Whether x . W L y = y . W L x for two arbitrary fields, with the areas W of the nodes. The eigenvalues of L are then real. */
export function isSymmetric({ geometry, operators, workspace }: Discretization): boolean {
  if (!operators.isCollocated || operators.dofs.unknowns.length > geometry.nodes.length) return false;
  return workspace.borrow((scratch) => {
    const [x, y] = [1, 2].map((stream) => scratch.copyOf(Array.from(geometry.ids, (id) => randomAt(stream, id) - 0.5)));
    const [ofX, ofY] = [x, y].map((values) => {
      const weighed = scratch.vector(geometry.count);
      operators.lap(weighed, values);
      for (let node = 0; node < weighed.length; node++) weighed[node] *= geometry.intrinsic.areas[node];
      return weighed;
    });
    return Math.abs(scratch.dot(x, ofY) - scratch.dot(y, ofX)) <= ROUNDING * Math.abs(scratch.dot(x, ofX));
  });
}

/** The operator's Laplacian, under homogeneous conditions. */
export function diffusionOf(discretization: Discretization, conditions: Condition[]): Diffusion {
  const { geometry, operators, workspace, weights } = discretization;
  const { dimension } = geometry;
  const count = nodeCountOf(geometry);
  const u = field(0);
  if (geometry.kind !== "domain" && conditions.length === 0 && operators.isNodal && !operators.space)
    return surfaceDiffusion(operators.matrix("lap"), geometry, workspace);
  const weak = { flux: gradientOn(geometry), source: ZERO, capacity: ONE, upwinding: () => undefined };
  const model = { unknowns: [{ name: "u", equation: discrete("lap", u), isSteady: false, weak }], conditions };
  const context = {
    model,
    layout: new Layout(["u"], discretization),
    points: equationPoints(discretization),
    discretization,
  };
  const system = new SplitSystem(new PdeSystem(context, 0), { isFixed: true });
  return {
    size: system.size,
    area: workspace.halo.total(weights) ** (2 / dimension),
    isSuspect:
      !operators.space &&
      (count <= ALWAYS_SUSPECT || (count <= MOST_SUSPECT && hasFreakRow(operators.matrix("lap"), geometry, workspace))),
    apply: (out, x) => system.implicitRate(out, x, 0),
    solve(x, b, tau, tolerance) {
      try {
        system.solve(x, b, tau, 0, tolerance);
        return true;
      } catch (error) {
        if (error instanceof StippleError && error.code === "SOLVER_FAILED") return false;
        throw error;
      }
    },
  };
}

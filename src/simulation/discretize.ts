import { lazy } from "../core/arrays.js";
import { at, StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { randomSequence } from "../core/random.js";
import type { Host } from "../expressions/compile.js";
import type { Geometry } from "../geometry/contract.js";
import { prepare } from "../geometry/prepare.js";
import { Workspace } from "../linalg/workspace.js";
import { Operators } from "../operators/operators.js";
import { growthRate } from "../operators/spectrum.js";
import type { Discretization } from "../stabilizers/contract.js";
import { checkSupport, type Decision, instantiate } from "./instantiate.js";
import type { SpaceSetup } from "./setup.js";

export function buildGeometry(setup: SpaceSetup, report: Reporter): { geometry: Geometry; decision: Decision } {
  const { parameters, resolvePath, placement } = setup;
  const context = { random: randomSequence(setup.seed, "geometry"), parameters, resolvePath, report };
  const { product: shape, decision } = instantiate("geometry", setup.geometry, context, ["nodes"]);
  const geometry = at({ key: ["geometry"] }, () => prepare(shape, parameters, placement));
  for (const repair of geometry.repairs) report.notice(`repair: ${repair}`);
  checkSupport("operator", setup.operator, geometry);
  checkSupport("quadrature", setup.quadrature, geometry);
  return { geometry, decision: { config: { ...decision.config, ...placement } } };
}

/** Builds the operator and the quadrature. The geometry takes over the operator's normals, if it has better ones. */
export function discretize(setup: SpaceSetup, geometry: Geometry, workspace: Workspace, report: Reporter) {
  workspace.fieldLength = geometry.count;
  const context = { geometry, workspace, report };
  const operator = instantiate("operator", setup.operator, context, ["matrix"]);
  geometry.normals = operator.product.normals ?? geometry.normals;
  const operators = new Operators(operator.product, workspace, geometry.count);
  if (!operator.product.isStable) warnOfGrowth(operators, geometry, workspace, report);
  const quadrature = instantiate("quadrature", setup.quadrature, { ...context, operators }, ["weights"]);
  if (quadrature.product.weights.length !== geometry.count) {
    const details = { key: ["quadrature"], remedy: "Correct the plugin." };
    throw new StippleError("PLUGIN_INVALID", "the quadrature must give one weight per node", details);
  }
  const discretization: Discretization = {
    ...context,
    weights: workspace.copyOf(quadrature.product.weights),
    operators,
  };
  return { discretization, decisions: { operator: operator.decision, quadrature: quadrature.decision } };
}

/** Lends `work` a geometry with its operators, where there is no problem to solve. */
export function withDiscretization<T>(
  setup: SpaceSetup,
  report: Reporter,
  threads: number | undefined,
  work: (made: ReturnType<typeof discretize>) => T,
): T {
  const { geometry } = buildGeometry(setup, report);
  const workspace = new Workspace(threads);
  try {
    return work(discretize(setup, geometry, workspace, report));
  } finally {
    workspace.close();
  }
}

function warnOfGrowth(operators: Operators, geometry: Geometry, workspace: Workspace, report: Reporter): void {
  const rate = growthRate(operators.matrix("lap"), geometry, workspace);
  if (rate === undefined) return;
  report.warn(
    `this operator's Laplacian has a growing mode on these nodes (eigenvalue about +${short(rate, 2)}), so diffusion ` +
      "will blow up. Leave the operator out, and a stable one is chosen.",
  );
}

/** What compiled expressions run on. */
export function hostOf(
  { geometry: { count, nodes }, weights, workspace }: Pick<Discretization, "geometry" | "weights" | "workspace">,
  operators: () => Operators,
): Host {
  const coordinates = [0, 1, 2].map((axis) => lazy(() => workspace.copyOf(nodes.filter((_, k) => k % 3 === axis))));
  return {
    count,
    vector: (length) => workspace.vector(length),
    coordinate: (axis) => coordinates[axis](),
    differentiate: (out, derivative, values) => operators().apply(out, derivative, values),
    diffuse: (out, coefficient, values) => operators().diffuse(out, coefficient, values),
    integrate: (values) => workspace.dot(weights, values),
  };
}

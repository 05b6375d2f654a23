// Calls the plugins that place the nodes, differentiate on them and weigh them.
import { at, StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import type { Reporter } from "../core/plugin.js";
import { randomSequence } from "../core/random.js";
import type { Geometry } from "../geometry/contract.js";
import { cutShape } from "../geometry/cut.js";
import { girthAt } from "../geometry/placement.js";
import { prepare } from "../geometry/prepare.js";
import { Workspace } from "../linalg/workspace.js";
import { NATURAL, type Operator, type OperatorContext } from "../operators/contract.js";
import { OPERATORS } from "../operators/index.js";
import { Operators } from "../operators/operators.js";
import { growthRate } from "../operators/spectrum.js";
import type { QuadratureContext } from "../quadrature/contract.js";
import type { Discretization } from "../stabilizers/contract.js";
import { withCheckedMatrices } from "./check-operator.js";
import { diffusionOf, plainConditions } from "./diffusion.js";
import { checkDistributes, checkSupport, type Decision, instantiate, settledChoice } from "./instantiate.js";
import { ghostOwners } from "./layout.js";
import type { SpaceSetup } from "./setup.js";

export function buildGeometry(setup: SpaceSetup, report: Reporter): { geometry: Geometry; decision: Decision } {
  const { parameters, resolvePath, placement } = setup;
  const context = { random: randomSequence(setup.seed, "geometry"), parameters, resolvePath, report };
  const { product: shape, decision } = instantiate("geometry", setup.geometry, context, ["nodes"]);
  const geometry = at({ key: ["geometry"] }, () =>
    prepare(placement.cut ? cutShape(shape, placement.cut, parameters) : shape, parameters, placement),
  );
  for (const repair of geometry.repairs) report.notice(`repair: ${repair}`);
  checkSupport("operator", setup.operator, geometry);
  checkSupport("quadrature", setup.quadrature, geometry);
  return { geometry, decision: { config: { ...decision.config, ...placement } } };
}

/** What a problem asks of the operator. */
export interface Demands {
  /** As in OperatorContext. */
  conditionKinds: ArrayLike<number>;
  /** Whether the Laplacian's spectrum matters. */
  diffuses: boolean;
  isTransport?: boolean;
  advice?: Pick<OperatorContext, "allowsWeakForm" | "weakFormNeed" | "findJumps">;
  rowMemory?: OperatorContext["rowMemory"];
  /** Whether the nodes have moved, and all that there is to say was said of the first. */
  isRebuilt?: boolean;
  /** In place of `weightsOn`. */
  weighing?: Weighing;
}

export type Weighing = (
  setup: SpaceSetup,
  context: QuadratureContext,
  operator: Decision,
) => ReturnType<typeof weightsOn>;

function growthOf(
  operator: Operator,
  operators: Operators,
  { geometry, workspace, report }: OperatorContext,
  conditionKinds: ArrayLike<number>,
) {
  // Each product with a mass matrix is a solve, which would make this take longer than most runs.
  if (operator.isStable || operators.dofs.test) return undefined;
  return workspace.borrow((scratch) => {
    const weights = scratch.copyOf(geometry.intrinsic.areas);
    return growthRate(
      diffusionOf(
        { geometry, operators, weights, workspace: scratch, report },
        plainConditions(geometry, conditionKinds),
      ),
      scratch,
    );
  });
}

/** The chosen operator; or if its Laplacian has a growing mode, what it offers in its place. */
function stableOperator(setup: SpaceSetup, context: OperatorContext, { conditionKinds, diffuses }: Demands) {
  let made = instantiate("operator", setup.operator, context, ["matrix"]);
  for (;;) {
    const { product, decision } = made;
    context.geometry.normals = product.normals ?? context.geometry.normals;
    const { plugin } = setup.operator;
    const isBuiltIn = OPERATORS.some(({ name }) => name === plugin.name);
    const checked = isBuiltIn ? product : withCheckedMatrices(product, plugin.name, context.geometry);
    const operators = new Operators(checked, context.workspace, context.geometry);
    if (context.geometry.part) {
      checkDistributes("operator", settledChoice(setup.operator, decision));
      context.workspace.halo.setGhosts([...ghostOwners(operators.dofs).values()].sort((a, b) => a - b));
    }
    const rate = diffuses
      ? at({ key: ["operator"] }, () => growthOf(product, operators, context, conditionKinds))
      : undefined;
    const { fallback } = product;
    if (rate !== undefined && fallback) {
      made = instantiate(
        "operator",
        { ...setup.operator, plugin: { ...setup.operator.plugin, create: fallback } },
        context,
        ["matrix"],
      );
      continue;
    }
    const remedy =
      setup.operator.plugin.name === decision.config.type
        ? "Leave the operator out, and a stable one is chosen."
        : "Use other nodes.";
    if (rate !== undefined)
      context.report.warn(
        `this operator's Laplacian has a growing mode on these nodes (eigenvalue about +${short(rate, 2)}), ` +
          `so diffusion will blow up. ${remedy}`,
      );
    return { operators, decision };
  }
}

/** Builds the operator and the quadrature. The geometry takes over the operator's normals, if it has better ones. */
export function discretize(
  setup: SpaceSetup,
  geometry: Geometry,
  workspace: Workspace,
  report: Reporter,
  demands: Demands,
) {
  const context = { geometry, workspace, report };
  workspace.sizeTeamFor(geometry.count);
  workspace.fieldLength = geometry.count;
  const { operators, decision } = stableOperator(
    setup,
    {
      ...context,
      conditionKinds: demands.conditionKinds,
      isTransport: demands.isTransport,
      rowMemory: demands.rowMemory,
      allowsWeakForm: demands.advice?.allowsWeakForm,
      weakFormNeed: demands.advice?.weakFormNeed,
      findJumps: demands.advice?.findJumps,
    },
    demands,
  );
  workspace.fieldLength = operators.dofs.unknowns.length / 3;
  const { weighing = weightsOn } = demands;
  const { weights, decision: quadrature } = weighing(setup, { ...context, operators }, decision);
  const discretization: Discretization = { ...context, weights: workspace.copyOf(weights), operators };
  return { discretization, demands, decisions: { operator: decision, quadrature } };
}

export function weightsOn(setup: SpaceSetup, context: QuadratureContext) {
  const { product, decision } = instantiate("quadrature", setup.quadrature, context, ["weights"]);
  const { count, nodes, symmetry } = context.geometry;
  const { weights, isOfSolid = !symmetry } = product;
  const ofSolid = () => Float64Array.from(weights, (weight, node) => weight * girthAt(nodes[3 * node], symmetry));
  if (weights.length === count) return { weights: isOfSolid ? weights : ofSolid(), decision };
  const details = { key: ["quadrature"], remedy: "Correct the plugin." };
  throw new StippleError("PLUGIN_INVALID", "the quadrature must give one weight per node", details);
}

/** Lends `work` a geometry with its operators, where there is no problem to solve. A domain is insulated, or has no ghosts. */
export function withDiscretization<T>(
  setup: SpaceSetup,
  report: Reporter,
  { threads, isInsulated }: { threads?: number; isInsulated: boolean },
  work: (made: ReturnType<typeof discretize>) => T,
): T {
  const { geometry } = buildGeometry(setup, report);
  const workspace = new Workspace(threads);
  try {
    const conditionKinds = new Uint8Array(geometry.wall?.members.length ?? 0).fill(isInsulated ? NATURAL : 0);
    return work(discretize(setup, geometry, workspace, report, { conditionKinds, diffuses: true }));
  } finally {
    workspace.close();
  }
}

// The default quadrature: a rule of high order where the operator has one and the set-up stays cheap, and otherwise a
// rule of low order that cannot fail.
import { total } from "../core/arrays.js";
import { StippleError } from "../core/errors.js";
import { isQuasiUniform } from "../geometry/spacing.js";
import { cells } from "./cells.js";
import { cornersOf } from "./chains.js";
import { conserved } from "./conserved.js";
import { defineQuadrature, type Quadrature, type QuadratureContext } from "./contract.js";
import { layers } from "./layers.js";
import { mass } from "./mass.js";
import { momentFree } from "./moment-free/index.js";
import { surface } from "./surface.js";
import { voronoi } from "./voronoi.js";

/** Up to this many nodes, a rule of high order adds little to the set-up. */
const MOST_FOR_HIGH_ORDER = 20_000;
/** A rule amplifies noise by the sum of |weights| over the sum of the weights. From this on it is not used. */
const MOST_GAIN = 1.2;
/**
 * Diffusion does not conserve the mean in Voronoi weights exactly. For uniform noise of amplitude 1, this standard
 * deviation of the drift is tolerated; beyond it, the rule `conserved` is taken.
 */
const TOLERATED_DRIFT = 3e-4;
/** Beyond this many nodes, noise averages out below that drift with any weights of the right size. */
const MOST_FOR_CORRECTION = 200_000;

/** Runs another rule, and records its name and options as the settings. */
function ruleFrom<Options>(
  plugin: { name: string; create(options: Options, context: QuadratureContext): Quadrature },
  options: Options,
  context: QuadratureContext,
): Quadrature {
  const rule = plugin.create(options, context);
  return { ...rule, settings: { type: plugin.name, ...options, ...rule.settings } };
}

/** The quickest rule of about the operator's order, if the shape is smooth or flat. */
function highOrder(context: QuadratureContext): Quadrature | undefined {
  const { geometry, operators } = context;
  const { domain, wall, dimension } = geometry;
  const onTriangles = (degree: number) =>
    ruleFrom(surface, { degree, stencil: undefined, power: 5, normalize: true }, context);
  if (dimension === 1) return onTriangles(5);
  if (domain && cornersOf(geometry).size > 0) return dimension === 2 ? onTriangles(4) : undefined;
  // A wall that bends within a spacing would spoil the scale of moment-free weights, where no exact area sets it.
  if (domain && dimension === 2 && !domain.isMeasureExact) return onTriangles(4);
  if (!domain && wall) return geometry.normalFormula && onTriangles(4);
  const degree = operators.stencils && !domain ? Math.min(8, operators.order) : 4;
  return ruleFrom(momentFree, { degree, variant: "elliptic" }, context);
}

/** That rule, unless it refuses these nodes or its weights amplify noise too much. */
function soundHighOrder(context: QuadratureContext): Quadrature | undefined {
  try {
    const rule = highOrder(context);
    const weights = Float64Array.from(rule?.weights ?? []);
    return total(weights.map(Math.abs)) < MOST_GAIN * total(weights) ? rule : undefined;
  } catch (error) {
    if (error instanceof StippleError) return undefined;
    throw error;
  }
}

function lowOrder(context: QuadratureContext): Quadrature {
  const { geometry, operators } = context;
  if (geometry.domain) return ruleFrom(cells, {}, context);
  const plain = ruleFrom(voronoi, {}, context);
  const isSafe = geometry.count > MOST_FOR_CORRECTION || (geometry.exactArea !== undefined && isQuasiUniform(geometry));
  if (!operators.stencils || isSafe) return plain;
  const corrected = ruleFrom(conserved, {}, context);
  const squares = Float64Array.from(corrected.weights, (weight, node) => (weight - plain.weights[node]) ** 2);
  // Noise that is uniform in [-1, 1] has the variance 1/3.
  return Math.sqrt(total(squares) / 3) / total(plain.weights) > TOLERATED_DRIFT ? corrected : plain;
}

export const autoQuadrature = defineQuadrature({
  name: "auto",
  summary: "moment-free or surface on a smooth shape of up to 20000 nodes; otherwise cells, voronoi or conserved",
  create(_, context) {
    const { geometry, operators } = context;
    if (operators.weakForm) return ruleFrom(mass, {}, context);
    if (geometry.layers) return ruleFrom(layers, {}, context);
    return (
      (geometry.count <= MOST_FOR_HIGH_ORDER && operators.order > 2 && soundHighOrder(context)) || lowOrder(context)
    );
  },
});

// The wall of a field that has a flux F and does not diffuse. Its condition sets a state G outside, and what crosses the wall is
// Rusanov's flux between U and G. The difference from the plain flux joins the equation at the wall's points:
//
//     ((F(U) - F(G)) . n + speed (G - U)) / (2 depth)
//
// In weak form it joins the flux through the wall, and so lacks the depth.
import { StippleError } from "../../core/errors.js";
import { fluxJacobians, makesShocks } from "../../expressions/flux.js";
import {
  add,
  apply,
  constant,
  divide,
  dot,
  field,
  isConstant,
  multiply,
  OUTWARD,
  type Scalar,
  subtract,
  sum,
  triple,
  WALL_DEPTH,
  ZERO,
} from "../../expressions/scalar.js";
import { rewriting } from "../../expressions/traverse.js";
import type { Conservation } from "../contract.js";
import { vectorsAmong } from "../variables.js";
import { linearCondition } from "./linear.js";
import { type ConditionContext, refuseCondition, type Written } from "./written.js";

/**
 * A linear flux has no residual viscosity to catch the modes that one-sided stencils feed at an inflow, so its term is
 * this much stronger.
 */
const LINEAR_FIRMNESS = 3;

/** An expression with these values in place of some fields. */
function substituted(expression: Scalar, values: ReadonlyMap<number, Scalar>): Scalar {
  return rewriting((node) => (node.op === "field" ? values.get(node.index) : undefined))(expression);
}

/** At a slip wall a vector m is mirrored, to m - 2 (m . n) n. Other fields stay as they are. */
function reflected(index: number, side: string, { problem, fields, shape }: ConditionContext): Scalar {
  const vectors = vectorsAmong(fields, problem.momentum);
  if (vectors.length === 0 && !shape.axisSides.includes(side)) {
    const details = {
      key: ["boundary"],
      remedy: 'Give a field "kind: vector"; or name the components, as in "momentum: [mx, my]".',
    };
    throw new StippleError("INVALID_VALUE", "a slip wall has nothing to reflect", details);
  }
  const components = vectors.find((vector) => vector.includes(index)) ?? [];
  const axis = components.indexOf(index);
  if (axis < 0) return field(index);
  const across = sum(components.map((component, k) => multiply(field(component), OUTWARD[k])));
  return subtract(field(index), multiply(constant(2), multiply(across, OUTWARD[axis])));
}

/** G of one field on one side. Where nothing is said, what flows in is the exact solution, or else the initial values. */
export function outsideValue(
  index: number,
  side: string,
  { sources: [source], wallKind }: Written,
  context: ConditionContext,
): Scalar {
  const { exact, initial } = context.fields[index];
  const usual = exact ?? initial;
  if (!source)
    return wallKind === "inflow" ? usual : wallKind === "outflow" ? field(index) : reflected(index, side, context);
  const { a, b, value } = linearCondition(index, source, () => usual, context);
  if (isConstant(b, 0) && source.subject === "field") return divide(value(), a);
  const remedy = `Give it a dirichlet value; or write "boundary: { ${side}: outflow }" at the top of the config.`;
  return refuseCondition(source, "a field that has a flux and does not diffuse takes no slope", remedy);
}

/** One field has a single wave, and its speed across the wall imposes nothing where that leaves. A system takes its fastest. */
function speedAcross({ fluxes, speed }: Conservation): Scalar {
  if (fluxes.length > 1) return speed;
  const jacobians = fluxJacobians(fluxes);
  return apply(
    "abs",
    dot(
      triple((axis) => jacobians[axis][0][0]),
      OUTWARD,
    ),
  );
}

/** The term for each field that has a value `outside`. There is none at a side that only lets out. */
export function rusanovTerms(
  outside: ReadonlyMap<number, Scalar>,
  conservation: Conservation,
  { isWeak }: ConditionContext,
) {
  if ([...outside].every(([index, value]) => value.op === "field" && value.index === index)) return [];
  const firmness = makesShocks(conservation.fluxes) ? 1 : LINEAR_FIRMNESS;
  const speedInside = speedAcross(conservation);
  const speed = apply("max", speedInside, substituted(speedInside, outside));
  return conservation.fluxes
    .filter((flux) => outside.has(flux.field))
    .map(({ field: index, components }) => {
      const normalFlux = dot(components, OUTWARD);
      const jump = subtract(outside.get(index) ?? ZERO, field(index));
      const excess = add(subtract(normalFlux, substituted(normalFlux, outside)), multiply(speed, jump));
      return {
        field: index,
        residual: divide(excess, isWeak ? constant(2) : multiply(constant(2 / firmness), WALL_DEPTH)),
      };
    });
}

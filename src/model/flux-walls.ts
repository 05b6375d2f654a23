// The boundaries of fields that have a flux and do not diffuse. Each sets a state G outside the wall, and what crosses the
// wall is Rusanov's flux between U and G. The difference from the plain flux joins the equation at the wall's points.
import { StippleError } from "../core/errors.js";
import { unknownName } from "../core/suggest.js";
import { fluxJacobians, makesShocks } from "../expressions/flux.js";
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
} from "../expressions/scalar.js";
import type { Scope } from "../expressions/scope.js";
import { pass } from "../expressions/traverse.js";
import { type Condition, under } from "./conditions.js";
import type { Conservation, FieldModel } from "./model.js";
import type { Problem } from "./problem.js";

function replaced(expression: Scalar, outside: ReadonlyMap<number, Scalar>): Scalar {
  const visit: (node: Scalar) => Scalar = pass((node) => {
    if (node.op === "field") return outside.get(node.index) ?? node;
    const args = node.args.map(visit);
    return args.every((arg, k) => arg === node.args[k])
      ? node
      : { ...node, args, varies: args.reduce((bits, arg) => bits | arg.varies, 0) };
  });
  return visit(expression);
}

/** What a field is outside one boundary. */
function outsideValue(
  index: number,
  name: string,
  fields: readonly FieldModel[],
  { boundary, momentum }: Problem,
  scope: Scope,
): Scalar {
  const { sources, exact, initial } = fields[index];
  const [own] =
    (Object.hasOwn(boundary, name) && !Object.hasOwn(sources.boundary, name)
      ? undefined
      : under(sources.boundary, name)) ?? [];
  if (own) {
    if (!isConstant(scope.scalar(own.b), 0) || own.isOnLaplacian) {
      const remedy = `Give it a dirichlet value; or write "boundary: { ${name}: outflow }" at the top of the config.`;
      throw new StippleError("INVALID_VALUE", "a field that has a flux and does not diffuse takes no slope", {
        ...own.value.place,
        remedy,
      });
    }
    return own.value.text.trim() === "exact"
      ? (exact ?? initial)
      : divide(scope.scalar(own.value), scope.scalar(own.a));
  }
  const kind = under(boundary, name) ?? "inflow";
  const axis = momentum.indexOf(fields[index].name);
  if (kind === "inflow") return exact ?? initial;
  if (kind === "slip" && momentum.length === 0)
    throw new StippleError("INVALID_VALUE", "a slip wall has nothing to reflect", {
      key: ["boundary"],
      remedy: 'Name the fields, as in "momentum: [mx, my]".',
    });
  if (kind === "outflow" || axis < 0) return field(index);
  const across = sum(
    momentum.map((part, k) => multiply(field(fields.findIndex((other) => other.name === part)), OUTWARD[k])),
  );
  return subtract(field(index), multiply(constant(2), multiply(across, OUTWARD[axis])));
}

/** `indices` are the fields that are to have such conditions, and `names` the wall's. */
export function fluxConditions(
  indices: readonly number[],
  names: readonly string[],
  fields: readonly FieldModel[],
  { fluxes, speed }: Conservation,
  problem: Problem,
  scope: Scope,
): Condition[] {
  const stray = Object.keys(problem.boundary).find((name) => name !== "all" && !names.includes(name));
  if (stray) throw unknownName("boundary", stray, [...names, "all"], { key: ["boundary", stray] });
  // One field has a single wave, so nothing is imposed where that leaves.
  const crossing =
    fluxes.length > 1
      ? speed
      : apply(
          "abs",
          dot(
            triple((axis) => fluxJacobians(fluxes)[axis][0][0]),
            OUTWARD,
          ),
        );
  // A linear flux has no residual viscosity to catch the modes that one-sided stencils feed at an inflow.
  const firmness = makesShocks(fluxes) ? 1 : 3;
  return names.flatMap((name, side) => {
    const outside = new Map(indices.map((index) => [index, outsideValue(index, name, fields, problem, scope)]));
    if ([...outside].every(([index, value]) => value.op === "field" && value.index === index)) return [];
    const fastest = apply("max", crossing, replaced(crossing, outside));
    return fluxes
      .filter((flux) => outside.has(flux.field))
      .map(({ field: own, components }): Condition => {
        const plain = dot(components, OUTWARD);
        const jump = subtract(outside.get(own) ?? ZERO, field(own));
        const excess = add(subtract(plain, replaced(plain, outside)), multiply(fastest, jump));
        return {
          field: own,
          side,
          kind: "inflow",
          residual: divide(excess, multiply(constant(2 / firmness), WALL_DEPTH)),
        };
      });
  });
}

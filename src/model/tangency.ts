// A vector field on a surface has three unknowns at a node, and its projected equation sets only the two along the surface. In time,
// the part along the normal stays at zero. A steady field needs an equation for it, and gets the term -stiffness n (n . v).
// So does any whose eigenvalues are sought, as each node would otherwise add the eigenvalue 0.
import { partial } from "../expressions/chain-rule.js";
import {
  add,
  apply,
  divide,
  dot,
  FIELDS,
  multiply,
  negate,
  ONE,
  type Scalar,
  select,
  sum,
  type Triple,
} from "../expressions/scalar.js";
import { Vector } from "../expressions/values/tensors.js";
import type { Lowering } from "./equations.js";
import { Conductivity } from "./weak/conduction.js";

/** By unknown. `equations` and `fluxes` are as they were written. */
export function tangencyTerms(
  { problem, variables, shape, calculus, unknownAt }: Lowering,
  equations: () => readonly Scalar[],
  fluxes: () => readonly Triple[],
): Map<number, Scalar> {
  const { normal, space } = calculus;
  /** The size of an equation's diagonal entry, as far as that is given, so that the term neither vanishes beside it nor swamps it. */
  const stiffnessOf = (index: number) => {
    const conductivity = sum(
      new Conductivity(fluxes()[index], index, space.axes).entries.map((row, axis) => row[axis]),
    );
    const reaction = partial((node) => node.op === "field" && node.index === index)(equations()[index]);
    const sizes = [divide(conductivity, multiply(shape.spacing, shape.spacing)), reaction];
    return sum(sizes.filter(({ varies }) => !(varies & FIELDS)).map((size) => apply("abs", size)));
  };
  const steady = variables.filter(
    ({ kind, sources }) =>
      kind === "vector" && !space.isFlat && (problem.steady || problem.isLinearised || sources.steady),
  );
  return new Map(
    steady.flatMap(({ indices }) => {
      const stiffness = indices.map(stiffnessOf).reduce(add);
      const across = dot(normal, Vector.of(indices.map((index) => unknownAt(index))).components);
      const pull = negate(multiply(select(stiffness, stiffness, ONE), across));
      return indices.map((index, axis) => [index, multiply(normal[axis], pull)] as const);
    }),
  );
}

// Initial values and exact solutions, by unknown.
import { StippleError } from "../core/errors.js";
import { short } from "../core/format.js";
import { rateOf } from "../expressions/calculus.js";
import { apply, dot, FIELDS, length, type Scalar, ZERO } from "../expressions/scalar.js";
import type { Source } from "../expressions/scope.js";
import { Vector } from "../expressions/values/tensors.js";
import type { FieldModel } from "./contract.js";
import { componentsIn, type Lowering } from "./equations.js";
import { RATE_SUFFIX, type Variable } from "./variables.js";

/** Of a vector's largest length: more than this along the normal is not just the error of a mesh's normals. */
const NOT_TANGENTIAL = 0.1;

function withoutFields(lowering: Lowering, variable: Variable, source: Source): Scalar[] {
  const components = componentsIn(lowering, variable, source);
  if (!components.some(({ varies }) => varies & FIELDS)) return components;
  const remedy = 'Write it in x, y, z and t. To share a formula between fields, name it under "define".';
  throw new StippleError("EXPRESSION_TYPE", "this cannot depend on the fields", { ...source.place, remedy });
}

function exactOf(variable: Variable, lowering: Lowering): Scalar[] | undefined {
  const { exact } = variable.sources;
  const components = exact && withoutFields(lowering, variable, exact);
  return variable.role === "rate" ? components?.map(rateOf) : components;
}

/** A rate that is not given is that of the earlier result or of the exact solution; failing those, it is zero. */
function initialOf(variable: Variable, lowering: Lowering): Scalar[] {
  const { name, suffixes, role, sources } = variable;
  const { initial, initialRate } = sources;
  if (role === "rate" && initialRate) return withoutFields(lowering, variable, initialRate);
  if ("file" in initial) {
    const stem = initial.field + (role === "rate" ? RATE_SUFFIX : "");
    return suffixes.map((suffix) => lowering.shape.stored({ ...initial, field: stem + suffix }, name + suffix));
  }
  return role === "rate"
    ? (exactOf(variable, lowering) ?? suffixes.map(() => ZERO))
    : withoutFields(lowering, variable, initial);
}

/** `equations` has the right side of each unknown. */
export function fieldModelsOf(lowering: Lowering, equations: readonly Scalar[]): FieldModel[] {
  return lowering.variables.flatMap((variable) => {
    const exact = exactOf(variable, lowering);
    const initial = initialOf(variable, lowering);
    return variable.indices.map((index, k) => ({
      name: variable.name + variable.suffixes[k],
      variable,
      sources: variable.sources,
      equation: equations[index],
      exact: exact?.[k],
      initial: initial[k],
    }));
  });
}

/** Of the vector fields whose initial values leave the surface. */
export function noticesOfProjection({ variables, scope, shape, calculus }: Lowering): string[] {
  return variables.flatMap(({ name, role, sources }) => {
    const source = role === "rate" ? sources.initialRate : sources.initial;
    const value = !shape.space.isFlat && source && "text" in source && scope.value(source);
    if (!(value instanceof Vector)) return [];
    const across = shape.rangeOf(apply("abs", dot(calculus.normal, value.components))).max;
    if (!(across > NOT_TANGENTIAL * shape.rangeOf(length(value.components)).max)) return [];
    return `${name} is tangential, so the part of its initial values along the normal, of up to ${short(across, 2)}, is left out`;
  });
}

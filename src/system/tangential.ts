// Keeps the vector fields of a surface tangential. Their equations do so only up to the error of solves and of stabilizers.
import { compile } from "../expressions/compile.js";
import { dot, field, multiply, subtract } from "../expressions/scalar.js";
import { Vector } from "../expressions/values/tensors.js";
import { vectorsAmong } from "../model/variables.js";
import type { DiscreteProblem } from "./discrete-problem.js";

/** Takes the part along the normal out of each vector in a state. Undefined if there is none to take. */
export function tangentialProjection({
  model,
  layout,
  nodes,
}: DiscreteProblem): ((state: Float64Array) => void) | undefined {
  const { normal, space } = model.calculus;
  const vectors = space.isFlat ? [] : vectorsAmong(model.fields);
  if (vectors.length === 0) return undefined;
  const projections = vectors.flatMap((indices) => {
    const { components } = Vector.of(indices.map((index) => field(index)));
    return indices.map((_, axis) => subtract(components[axis], multiply(normal[axis], dot(normal, components))));
  });
  const program = compile(projections, nodes);
  const projected = projections.map(() => nodes.vector(nodes.count));
  return (state) => {
    const fields = layout.list(state);
    program(projected, fields, 0);
    for (const [k, index] of vectors.flat().entries()) fields[index].set(projected[k]);
  };
}

// The key `positive`.
import { short, shortPoint } from "../core/format.js";
import { compile } from "../expressions/compile.js";
import type { Scalar } from "../expressions/scalar.js";
import type { DiscreteProblem } from "./discrete-problem.js";

/** The nodes at which a condition gives the value of this field. A density that is absorbed at a wall is zero there. */
function heldNodes(expression: Scalar, { model, discretization }: DiscreteProblem): Set<number> {
  const { members = [], sides = [] } = discretization.geometry.wall ?? {};
  const given = model.conditions.filter(
    ({ kind, field }) => kind === "value" && expression.op === "field" && field === expression.index,
  );
  return new Set([...members].filter((_, entry) => given.some(({ side }) => side === sides[entry])));
}

/** Makes a check that tells, in words, the first place where something that must be positive is not. */
export function positivityCheck(problem: DiscreteProblem) {
  const { model, nodes, layout, discretization } = problem;
  const [{ positive }, { geometry }] = [model, discretization];
  const held = [...positive.values()].map((expression) => heldNodes(expression, problem));
  const names = [...positive.keys()];
  const outs = names.map(() => nodes.vector(nodes.count));
  const { from = 0, to = nodes.count } = geometry.part ?? {};
  const program = compile([...positive.values()], nodes);
  return (state: Float64Array, time: number): string | undefined => {
    if (names.length > 0) program(outs, layout.list(state), time);
    for (let k = 0; k < names.length; k++) {
      for (let node = from, values = outs[k]; node < to; node++)
        if (!(values[node] > 0) && !held[k].has(node))
          return `${names[k]} is ${short(values[node], 3)} at ${shortPoint(geometry.nodes, node)}`;
    }
    return undefined;
  };
}

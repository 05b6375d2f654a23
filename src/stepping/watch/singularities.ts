// Finds why an equation is not a finite number: the operation that made the first such value, and where.
import type { StippleError } from "../../core/errors.js";
import { short, shortPoint } from "../../core/format.js";
import { broadcast } from "../../core/ranks.js";
import { evaluate } from "../../expressions/compile.js";
import { originOf } from "../../expressions/lower.js";
import type { Scalar } from "../../expressions/scalar.js";
import { faultIn } from "../../expressions/tokens.js";
import { reachable } from "../../expressions/traverse.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";

/** What an operation does wrong with these arguments, and the remedy. */
function misdeedOf(node: Scalar, [a, b]: readonly number[]): [string, string] | undefined {
  const name = node.op === "primitive" ? node.name : undefined;
  const ifNegative = "If the value is negative only by the error of the method, write max(..., 0) around it.";
  if ((name === "divide" && b === 0) || (name === "power" && a === 0))
    return [
      "divides by zero",
      "Start from other values, add a small number to the divisor, or treat that place with if(...).",
    ];
  if (name === "log" && a <= 0)
    return [`takes the logarithm of ${short(a, 2)}`, "Keep its argument above zero, as with max(..., 1e-12)."];
  if (name === "sqrt" && a < 0) return [`takes the root of ${short(a, 2)}`, ifNegative];
  return name === "power" && a < 0 && !Number.isInteger(b)
    ? [`raises ${short(a, 2)} to the power ${short(b)}`, ifNegative]
    : undefined;
}

/** It takes the state at face value, and looks only at the nodes. */
export function singularityIn(
  { model, nodes, layout, discretization }: DiscreteProblem,
  state: Float64Array,
  time: number,
): StippleError | undefined {
  const { geometry, workspace } = discretization;
  const { ranks } = workspace.halo;
  const valuesOf = (node: Scalar) => evaluate(node, nodes, time, layout.list(state));
  if (!Number.isFinite(workspace.norm(state))) return undefined;
  for (const { name, equation } of model.fields) {
    const rates = valuesOf(equation);
    if (Number.isFinite(workspace.norm(rates))) continue;
    for (const suspect of reachable([equation]).filter((node) => originOf(node))) {
      const args = suspect.args.map(valuesOf);
      const misdeedAt = (node: number) =>
        misdeedOf(
          suspect,
          args.map((values) => values[node]),
        );
      const node = rates.findIndex((rate, k) => !Number.isFinite(rate) && misdeedAt(k) !== undefined);
      const rank = ranks.all(Number(node >= 0)).indexOf(1);
      if (rank < 0) continue;
      const [what, remedy, where] = broadcast(
        ranks,
        rank,
        node < 0 ? [] : [...(misdeedAt(node) ?? []), shortPoint(geometry.nodes, node)],
      );
      const { text, offset } = originOf(suspect) as NonNullable<ReturnType<typeof originOf>>;
      return faultIn(
        text,
        offset,
        "BLOW_UP",
        `the equation of "${name}" ${what} at ${where} and t = ${short(time, 6)}`,
        remedy,
      );
    }
  }
  return undefined;
}

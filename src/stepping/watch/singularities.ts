// Finds why an equation or a condition is not a finite number: the operation that made the first such value, and where.
import type { StippleError } from "../../core/errors.js";
import { short, shortPoint } from "../../core/format.js";
import { broadcast, onAny } from "../../core/ranks.js";
import { evaluate, type Host } from "../../expressions/compile.js";
import { originOf } from "../../expressions/lower.js";
import { ONE, type Scalar, sum } from "../../expressions/scalar.js";
import { faultIn } from "../../expressions/tokens.js";
import { reachable, rewriting } from "../../expressions/traverse.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import type { StabilizedSystem } from "../../system/stabilized-system.js";
import { cellPoints, withNodalSlopes } from "../../system/weak/points.js";
import type { Step } from "../contract.js";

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

/** An expression, with the points at which it is evaluated; or, of those, the `members`. */
interface Site {
  name: string;
  expression: Scalar;
  points: Host;
  members?: readonly number[];
}

/** The equations at the nodes, the conditions on their sides, and a weak form's terms within its cells. */
function sitesOf({ model, nodes, discretization }: DiscreteProblem): Site[] {
  const { geometry, operators } = discretization;
  const { members = [], sides = [], names = [] } = geometry.wall ?? {};
  const atAnyDepth = rewriting((node) => (node.op === "depth" ? ONE : undefined));
  const cells = operators.space && cellPoints(operators.space, discretization);
  const inCells = withNodalSlopes(nodes);
  return [
    ...model.fields.map(({ name, equation }) => ({
      name: `the equation of "${name}"`,
      expression: equation,
      points: nodes,
    })),
    ...model.conditions.map(({ field, side, residual }) => ({
      name: `the condition of "${model.unknowns[field].name}" on "${names[side]}"`,
      expression: atAnyDepth(residual),
      points: nodes,
      members: [...members].filter((_, entry) => sides[entry] === side),
    })),
    ...model.unknowns.flatMap(({ name, weak }) =>
      cells && weak
        ? [{ name: `between the nodes, the equation of "${name}"`, expression: inCells(sum(weak.flux)), points: cells }]
        : [],
    ),
  ];
}

function singularityAt(
  site: Site,
  { layout }: DiscreteProblem,
  state: Float64Array,
  time: number,
): StippleError | undefined {
  const { name, expression, points, members = [...Array(points.count).keys()] } = site;
  const { ranks } = layout.workspace.halo;
  const valuesOf = (node: Scalar) => evaluate(node, points, time, layout.list(state));
  const results = valuesOf(expression);
  const lost = members.filter((point) => !Number.isFinite(results[point]));
  if (!onAny(ranks, lost.length > 0)) return undefined;
  for (const suspect of reachable([expression])) {
    const origin = originOf(suspect);
    if (!origin) continue;
    const args = suspect.args.map(valuesOf);
    const misdeedAt = (point: number) =>
      misdeedOf(
        suspect,
        args.map((values) => values[point]),
      );
    const point = lost.find(misdeedAt);
    const rank = ranks.all(Number(point !== undefined)).indexOf(1);
    if (rank < 0) continue;
    const placeOf = (k: number) =>
      shortPoint(
        Float64Array.from([0, 1, 2], (axis) => points.coordinate(axis)[k]),
        0,
      );
    const [what, remedy, where] = broadcast(
      ranks,
      rank,
      point === undefined ? [] : [...(misdeedAt(point) ?? []), placeOf(point)],
    );
    return faultIn(
      origin.text,
      origin.offset,
      "BLOW_UP",
      `${name} ${what} at ${where} and t = ${short(time, 6)}`,
      remedy,
    );
  }
  return undefined;
}

/** It takes the state at face value. */
export function singularityIn(problem: DiscreteProblem, state: Float64Array, time: number): StippleError | undefined {
  if (!Number.isFinite(problem.layout.workspace.norm(state))) return undefined;
  for (const site of sitesOf(problem)) {
    const found = singularityAt(site, problem, state, time);
    if (found) return found;
  }
  return undefined;
}

/** Of the step that failed: where the state is looked at, as its rate would take it on. A stage may overshoot the end a little. */
const SHARES_AHEAD = [1, 2];

/** The same for a step that failed: at its start, at the time of its end, and in the states that it was heading for. */
export function singularityAhead(
  { problem, split }: StabilizedSystem,
  state: Float64Array,
  { time, dt, reached, within }: Step,
): StippleError | undefined {
  const { workspace } = problem.layout;
  const [rate, ahead] = workspace.vectors(2, state.length);
  let found = singularityIn(problem, state, within(time)) ?? singularityIn(problem, state, within(reached));
  if (found) return found;
  split.rate(rate, state, within(time));
  for (const share of SHARES_AHEAD) {
    workspace.combine(ahead, [1, share * dt], [state, rate]);
    found ??= singularityIn(problem, ahead, within(time + share * dt));
  }
  return found;
}

// The key `time.until`: a condition that ends the run once it holds at any node.
import { compile } from "../../expressions/compile.js";
import { ONE, type Scalar, select, ZERO } from "../../expressions/scalar.js";
import type { DiscreteProblem } from "../../system/discrete-problem.js";
import { levelOf } from "./levels.js";

/** Of the time so far: the run ends this soon after the condition has come to hold. */
const LATENESS = 1e-7;

function readerOn({ model, nodes, layout }: DiscreteProblem) {
  const condition = model.until as Scalar;
  const outs = [0, 1].map(() => nodes.vector(nodes.count));
  const program = compile([select(condition, ONE, ZERO), levelOf(condition)], nodes);
  return (state: Float64Array, time: number) => {
    program(outs, layout.list(state), time);
    const [holds, level] = outs.map((values) => layout.workspace.halo.rangeOf(values).max);
    return { holds: holds > 0, level };
  };
}

export class Until {
  private readonly readers = new WeakMap<DiscreteProblem, ReturnType<typeof readerOn>>();

  /** `problem` gives that on the present nodes. */
  constructor(
    private readonly problem: () => DiscreteProblem,
    private readonly start: number,
  ) {}

  holds(state: Float64Array, time: number): boolean {
    return this.read(state, time).holds;
  }

  /** If a step has gone past the time at which the condition came to hold: where it should end instead, by the secant rule. */
  earlierEnd(state: Float64Array, time: number, next: Float64Array, reached: number): number | undefined {
    const after = this.read(next, reached);
    if (!after.holds) return undefined;
    const { level } = this.read(state, time);
    const crossing = time + ((reached - time) * level) / (level - after.level);
    const lateness = LATENESS * (reached - this.start);
    return time <= crossing && crossing < reached - lateness ? crossing + lateness / 2 : undefined;
  }

  private read(state: Float64Array, time: number) {
    const problem = this.problem();
    const reader = this.readers.get(problem) ?? readerOn(problem);
    this.readers.set(problem, reader);
    return reader(state, time);
  }
}

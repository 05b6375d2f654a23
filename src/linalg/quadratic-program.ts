// Small quadratic programs, by the dual method of Goldfarb and Idnani (1983), in bounded time.
import quadprog from "quadprog";

/** Each round makes one constraint active, and a solution takes about one round for each. Degenerate ones can cycle. */
const ROUNDS_PER_CONSTRAINT = 100;

class OutOfRounds extends Error {}

/**
 * The x that minimises the sum of costs[k] x[k]^2 under constraints[j] . x >= levels[j], of which the first `equalities` hold
 * with equality. Undefined if there is none, or it is not found.
 */
export function leastCost(
  costs: readonly number[],
  constraints: readonly (readonly number[])[],
  levels: readonly number[],
  equalities: number,
): number[] | undefined {
  // The library indexes from 1, and has no limit on its rounds. Each round reads the first level, so a getter counts them.
  let rounds = ROUNDS_PER_CONSTRAINT * constraints.length;
  let first = levels[0];
  const counting = Object.defineProperty([0, ...levels], 1, {
    get() {
      if (--rounds < 0) throw new OutOfRounds();
      return first;
    },
    set(level) {
      first = level;
    },
  });
  try {
    const { solution, message } = quadprog.solveQP(
      [[], ...costs.map((cost, i) => [0, ...costs.map((_, j) => (i === j ? cost : 0))])],
      [0, ...costs.map(() => 0)],
      [[], ...costs.map((_, k) => [0, ...constraints.map((constraint) => constraint[k])])],
      counting,
      equalities,
    );
    return message ? undefined : solution.slice(1);
  } catch (error) {
    if (error instanceof OutOfRounds) return undefined;
    throw error;
  }
}

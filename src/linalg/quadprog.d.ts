// The part of quadprog that we use. It ships no typings, and its arrays count from 1.
declare module "quadprog" {
  const quadprog: {
    /** Minimises x^T D x / 2 - d . x under A^T x >= b, of which the first `equalities` hold with equality. */
    solveQP(
      D: number[][],
      d: number[],
      A: number[][],
      b: number[],
      equalities: number,
    ): { solution: number[]; message: string };
  };
  export default quadprog;
}

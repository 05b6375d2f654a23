// Which fields diffuse, and in which direction they would leave through a wall.
import { partial } from "../../expressions/chain-rule.js";
import {
  AXES_OF,
  apply,
  divide,
  dot,
  FIELDS,
  isSecondOrder,
  multiply,
  OUTWARD,
  type Scalar,
  sum,
  type Triple,
  triple,
} from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import type { Unknown } from "../contract.js";

function secondDerivativesOf(equations: readonly Scalar[], index: number): Scalar[] {
  const holdsField = (operand: Scalar) =>
    reachable([operand]).some((node) => node.op === "field" && node.index === index);
  return reachable(equations).filter((node) => isSecondOrder(node) && holdsField(node.args[node.args.length - 1]));
}

/** Whether any equation has a second derivative of this unknown. */
export function diffuses(unknowns: readonly Unknown[], index: number): boolean {
  return (
    secondDerivativesOf(
      unknowns.map(({ equation }) => equation),
      index,
    ).length > 0
  );
}

/** For a field of fourth order, the auxiliary field that is its Laplacian, and is differentiated twice more. */
export function diffusingLaplacianOf(unknowns: readonly Unknown[], index: number): number | undefined {
  const found = unknowns.findIndex(({ auxiliary }) => auxiliary?.of === index && auxiliary.derivative === "lap");
  return found >= 0 && diffuses(unknowns, found) ? found : undefined;
}

/** A n / (n . A n), where the equation has the terms A_ij d2u / dx_i dx_j. No flux means no slope in this direction. */
export function conormalOf(equation: Scalar, index: number): Triple {
  const derivatives = secondDerivativesOf([equation], index).filter((node) => node.op === "derivative");
  if (derivatives.every(({ derivative }) => derivative === "lap")) return OUTWARD;
  // Each term counts for A_ij and for A_ji, which makes A symmetric. The factor 2 cancels.
  const entries = derivatives.flatMap((node) => {
    const coefficient = partial((other) => other === node)(equation);
    return AXES_OF[node.derivative].flatMap(([i, j]) => [
      { row: i, product: multiply(coefficient, OUTWARD[j]) },
      { row: j, product: multiply(coefficient, OUTWARD[i]) },
    ]);
  });
  const flux = triple((axis) => sum(entries.filter(({ row }) => row === axis).map(({ product }) => product)));
  if (flux.some(({ varies }) => varies & FIELDS)) return OUTWARD;
  // Where nothing diffuses across the wall, the plain normal serves.
  const across = dot(flux, OUTWARD);
  return triple((axis) => apply("select", across, divide(flux[axis], across), OUTWARD[axis]));
}

// Which fields diffuse, and so take conditions that hold exactly.
import { isSecondOrder, type Scalar } from "../../expressions/scalar.js";
import { reachable } from "../../expressions/traverse.js";
import type { Unknown } from "../contract.js";
import { slopesIn } from "../weak/conduction.js";

function hasSecondDerivative(equation: Scalar, index: number): boolean {
  const holdsField = (operand: Scalar) =>
    reachable([operand]).some((node) => node.op === "field" && node.index === index);
  return reachable([equation]).some((node) => isSecondOrder(node) && holdsField(node.args[node.args.length - 1]));
}

/** Whether any equation has a second derivative of this unknown. In weak form, that is its gradient in a flux. */
export function diffuses(unknowns: readonly Unknown[], index: number): boolean {
  return unknowns.some(
    ({ equation, weak, isPressure }) =>
      !isPressure && (weak ? slopesIn(weak.flux).includes(index) : hasSecondDerivative(equation, index)),
  );
}

/** For a field of fourth order, the auxiliary field that is its Laplacian, and is differentiated twice more. */
export function diffusingLaplacianOf(unknowns: readonly Unknown[], index: number): number | undefined {
  const found = unknowns.findIndex(({ auxiliary }) => auxiliary?.of === index && auxiliary.derivative === "lap");
  return found >= 0 && diffuses(unknowns, found) ? found : undefined;
}

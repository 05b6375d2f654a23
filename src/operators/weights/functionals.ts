// Linear functionals, such as "the Laplacian at this point", in the form that `Stencils.weights` turns into weights.
import { AXES_OF, type Derivative } from "../../expressions/scalar.js";
import type { Vec3 } from "../../geometry/vec3.js";

/**
 * The functional value * u + gradient . grad(u) + second . (second derivatives of u), at one point. The coefficients
 * refer to x, y and z. If a patch has axes of its own, u is taken as constant at right angles to them.
 */
export interface Term {
  value?: number;
  gradient?: Vec3;
  /** The coefficients of u_xx, u_yy, u_zz, u_xy, u_xz and u_yz. */
  second?: readonly number[];
  /** Moves the point from the target by this vector times the target's entry in `Targets.reaches`. */
  offset?: Vec3;
}

/** A linear functional: one term, or the sum of several, as in a quadrature. */
export type Functional = Term | readonly Term[];

/** The value u itself, whose weights interpolate. */
export const VALUE: Term = { value: 1 };
export const LAPLACIAN: Term = { second: [1, 1, 1, 0, 0, 0] };
/** Three functionals: d/dx, d/dy and d/dz. */
export const GRADIENT: readonly Term[] = [{ gradient: [1, 0, 0] }, { gradient: [0, 1, 0] }, { gradient: [0, 0, 1] }];

/** A term as the WebAssembly kernel reads it: offset (3), value (1), gradient (3) and second derivatives (6). */
export function numbersOf({ offset = [0, 0, 0], value = 0, gradient = [0, 0, 0], second }: Term): number[] {
  return [...offset, value, ...gradient, ...(second ?? [0, 0, 0, 0, 0, 0])];
}

/** The pair of axes of each entry of `Term.second`. */
const SECOND = ["0,0", "1,1", "2,2", "0,1", "0,2", "1,2"];

/** The functional of a derivative by its name, such as "dx", "lap" or "dxy". */
export function functionalOf(derivative: Derivative): Term {
  const has = (axes: string) => Number(AXES_OF[derivative].some((termAxes) => termAxes.join() === axes));
  return { value: has(""), gradient: [has("0"), has("1"), has("2")], second: SECOND.map(has) };
}

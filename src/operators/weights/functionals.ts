import { AXES_OF, type Derivative } from "../../expressions/scalar.js";
import type { Vec3 } from "../../geometry/vec3.js";

/** value * u + gradient . grad(u) + second derivatives, at one point and within the span of a patch's axes. */
export interface Term {
  value?: number;
  gradient?: Vec3;
  /** The coefficients of u_xx, u_yy, u_zz, u_xy, u_xz and u_yz. */
  second?: readonly number[];
  /** Of the point from the target, in units of the target's reach. */
  offset?: Vec3;
}

/** A linear functional: one term, or the sum of several, as in a quadrature. */
export type Functional = Term | readonly Term[];

export const VALUE: Term = { value: 1 };
export const LAPLACIAN: Term = { second: [1, 1, 1, 0, 0, 0] };
export const GRADIENT: readonly Term[] = [{ gradient: [1, 0, 0] }, { gradient: [0, 1, 0] }, { gradient: [0, 0, 1] }];

/** The 13 numbers that the kernel takes for a term. */
export function numbersOf({ offset = [0, 0, 0], value = 0, gradient = [0, 0, 0], second }: Term): number[] {
  return [...offset, value, ...gradient, ...(second ?? [0, 0, 0, 0, 0, 0])];
}

const SECOND = ["0,0", "1,1", "2,2", "0,1", "0,2", "1,2"];

export function functionalOf(derivative: Derivative): Term {
  const has = (axes: string) => Number(AXES_OF[derivative].some((own) => own.join() === axes));
  return { value: has(""), gradient: [has("0"), has("1"), has("2")], second: SECOND.map(has) };
}

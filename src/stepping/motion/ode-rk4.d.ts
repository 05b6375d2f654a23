// ode-rk4 ships no typings.
declare module "ode-rk4" {
  /** Each step changes `y` in place. */
  export default function rk4(
    y: Float64Array,
    rates: (out: Float64Array, y: Float64Array, time: number) => void,
    time: number,
    dt: number,
  ): { steps(count: number): unknown };
}

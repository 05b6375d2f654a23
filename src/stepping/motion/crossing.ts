/** The least time in which any of these velocities, x, y, z each, crosses its spacing. */
export function timeToCross(velocities: Float64Array, spacingOf: (point: number) => number): number {
  let least = Infinity;
  for (let k = 0; k < velocities.length; k += 3) {
    const speed = Math.sqrt(velocities[k] ** 2 + velocities[k + 1] ** 2 + velocities[k + 2] ** 2);
    least = Math.min(least, spacingOf(k / 3) / speed);
  }
  return least;
}

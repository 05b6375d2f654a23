// Gauss-Legendre rules, and their products on simplices.

export interface LineRule {
  points: number[];
  weights: number[];
}

/** On [0, 1]; exact up to the degree 2 * count - 1. */
export function gaussLegendre(count: number): LineRule {
  const roots = Array.from({ length: count }, (_, k) => {
    let [x, slope] = [-Math.cos((Math.PI * (k + 0.75)) / (count + 0.5)), 1];
    for (let step = 0; step < 6; step++) {
      let [value, before] = [x, 1];
      for (let n = 2; n <= count; n++) [value, before] = [((2 * n - 1) * x * value - (n - 1) * before) / n, value];
      slope = (count * (x * value - before)) / (x * x - 1);
      x -= value / slope;
    }
    return { point: (1 + x) / 2, weight: 1 / ((1 - x * x) * slope * slope) };
  });
  return { points: roots.map(({ point }) => point), weights: roots.map(({ weight }) => weight) };
}

/** A point of a simplex, by the shares of its corners. The weights of a rule add up to 1. */
export interface SimplexPoint {
  shares: number[];
  weight: number;
}

/** A simplex is a cone over one of a dimension less. */
export function simplexRule(dimension: number, degree: number): SimplexPoint[] {
  if (dimension === 0) return [{ shares: [1], weight: 1 }];
  const { points, weights } = gaussLegendre(Math.ceil((degree + dimension) / 2));
  return simplexRule(dimension - 1, degree).flatMap((base) =>
    points.map((reach, k) => ({
      shares: [...base.shares.map((share) => reach * share), 1 - reach],
      weight: base.weight * weights[k] * dimension * reach ** (dimension - 1),
    })),
  );
}

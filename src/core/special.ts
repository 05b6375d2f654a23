// The gamma and zeta functions of a real number, to about 14 digits.

/** B_2k / (2k)! */
const BERNOULLI = [1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160, -691 / 1307674368000];
/** Series are taken from this argument on. */
const FAR = 15;

/** For x above 0, by Stirling's series. */
export function gamma(x: number): number {
  if (x < FAR) return gamma(x + 1) / x;
  let [series, factor] = [0, 1 / x];
  for (const [k, share] of BERNOULLI.entries()) {
    series += share * factor;
    factor *= ((2 * k + 1) * (2 * k + 2)) / (x * x);
  }
  return Math.sqrt((2 * Math.PI) / x) * x ** x * Math.exp(series - x);
}

/** By the Euler-Maclaurin formula, and below -1/2 by reflection. */
export function zeta(s: number): number {
  if (s < -0.5) return 2 ** s * Math.PI ** (s - 1) * Math.sin((Math.PI * s) / 2) * gamma(1 - s) * zeta(1 - s);
  let [sum, factor] = [FAR ** (1 - s) / (s - 1) + FAR ** -s / 2, s * FAR ** (-s - 1)];
  for (let n = 1; n < FAR; n++) sum += n ** -s;
  for (const [k, share] of BERNOULLI.entries()) {
    sum += share * factor;
    factor *= ((s + 2 * k + 1) * (s + 2 * k + 2)) / (FAR * FAR);
  }
  return sum;
}

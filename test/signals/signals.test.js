import { expect, test } from "vitest";
import { randomAt } from "../../dist/src/core/random.js";
import { bandLimitedRule, fitExponentials, reduceExponentials } from "../../dist/src/index.js";
import { endCorrectedWeights, endCorrections, PRESETS, weightsInTime } from "../../dist/src/signals/end-corrected.js";
import { largestDifference } from "../support.js";

const range = (count, f = (k) => k) => Array.from({ length: count }, (_, k) => f(k));
const weighted = (weights, points, f) => weights.reduce((sum, weight, k) => sum + weight * f(points[k]), 0);

test("the end corrections are the known ones, and leave no weight negative", () => {
  expect(
    largestDifference(endCorrections(-0.5, PRESETS[1]).slice(0, 3), [0.1266103772, -0.2441692889, 0.1348440712]),
  ).toBeLessThan(1e-9);
  const gregory = [-193 / 288, 77 / 240, -7 / 30, 73 / 720, -3 / 160];
  expect(largestDifference(endCorrections(0, { conditions: 5, samples: 5 }), gregory)).toBeLessThan(1e-13);
  for (const preset of PRESETS)
    expect(Math.min(...range(41, (k) => endCorrections(-k / 40, preset)).flat())).toBeGreaterThan(-1 - 1e-9);
});

test.each([
  [1, 128, 1.1e-8],
  [1, 512, 4.3e-12],
  [0, 128, 1.2e-10],
  [0, 256, 6e-14],
])("preset %s integrates across a jump, on %s intervals", (preset, count, bound) => {
  const [jump, times] = [Math.SQRT1_2, range(count + 1, (k) => k / count)];
  const piece = (from, to, f) => {
    const own = times.filter((time) => from <= time && time <= to);
    return weighted(endCorrectedWeights(own, from, to, PRESETS[preset]), own, f);
  };
  const found =
    piece(0, jump, (x) => Math.exp(-3 * x) * Math.sin(20 * x)) + piece(jump, 1, (x) => -0.4 * Math.cos(10 * x));
  expect(Math.abs(found - 0.09816492173834102)).toBeLessThan(bound);
});

test.each([
  ["a shorter last interval", [...range(50, (k) => k / 50), 0.99], true],
  ["few times", range(12, (k) => k / 11), false],
  ["uneven times", range(50, (k) => (k / 49) ** 1.5), false],
])("an integral in time takes %s", (_, times, isEndCorrected) => {
  const found = weightsInTime(times, 0.013, 0.99);
  expect(found.isEndCorrected).toBe(isEndCorrected);
  expect(weighted(found.weights, times, Math.exp)).toBeCloseTo(Math.exp(0.99) - Math.exp(0.013), 7);
});

test.each([
  [0, 1e-11],
  [3e-6, 1e-5],
])("the pencil finds rates under noise of %s", (noise, bound) => {
  const signal = (t) => Math.exp(0.1 * t) * Math.cos(3 * t) + 0.5 * Math.exp(-0.4 * t) * Math.cos(7 * t + 1);
  const { terms } = fitExponentials(
    range(201, (k) => signal(0.05 * k) + noise * (randomAt(1, k) - 0.5)),
    { step: 0.05 },
  );
  expect(largestDifference(terms.flatMap(Object.values), [0.1, 3, 1, 0, -0.4, 7, 0.5, 1])).toBeLessThan(bound);
});

const countOf = (terms) => terms.reduce((sum, { frequency }) => sum + (frequency % Math.PI === 0 ? 1 : 2), 0);

test("a sinc takes the printed 19 exponentials", () => {
  const samples = range(257, (k) => (k === 0 ? 1 : Math.sin((50 * Math.PI * k) / 256) / ((50 * Math.PI * k) / 256)));
  const { terms, error } = fitExponentials(samples, { tolerance: 1e-8 });
  expect([countOf(terms), terms.every(({ growth }) => growth < 0), error < 1e-8]).toEqual([19, true, true]);
});

test.each([
  ["decays", 0],
  ["oscillations", 1],
])("a long sum of %s is reduced to the rank of its Hankel matrix", (_, waves) => {
  const long = range(30, (k) => ({
    growth: -0.1 - k / 30,
    frequency: waves * (0.5 + k / 100),
    amplitude: 1 + randomAt(2, k),
    phase: waves * k,
  }));
  const sumAt = (terms, t) =>
    terms.reduce(
      (sum, own) => sum + own.amplitude * Math.exp(own.growth * t) * Math.cos(own.frequency * t + own.phase),
      0,
    );
  const { terms, error } = reduceExponentials(long, { tolerance: 1e-5 });
  const [given, found] = [long, terms].map((own) => range(301, (t) => sumAt(own, t)));
  expect(countOf(terms)).toBe(countOf(fitExponentials(given, { tolerance: 1e-5 }).terms));
  expect(largestDifference(given, found) / Math.max(...given.map(Math.abs))).toBeCloseTo(error, 9);
  expect(error).toBeLessThan(5e-5);
});

const bandError = ({ points, weights }, limit, exact) =>
  Math.max(
    ...range(2000, (k) => (limit * (k + 1)) / 2000).map((b) =>
      Math.hypot(
        weighted(weights, points, (x) => Math.cos(b * x)) - exact(b)[0],
        weighted(weights, points, (x) => Math.sin(b * x)) - exact(b)[1],
      ),
    ),
  );
const sinc = (b) => [(2 * Math.sin(b)) / b, 0];

test.each([
  [20, 13],
  [50, 24],
  [100, 41],
])("the band limit %s takes %s nodes", (limit, count) => {
  const rule = bandLimitedRule(limit);
  expect(rule.points).toHaveLength(count);
  expect(bandError(rule, limit, sinc)).toBeLessThan(1e-7);
});

test("weights for the maximum norm reach the printed error", () => {
  const rule = bandLimitedRule(50, { norm: "max" });
  expect(rule.points.at(-1)).toBeCloseTo(0.99030088410242, 4);
  expect(bandError(rule, 50, sinc) / 2.3e-8).toBeCloseTo(1, 1);
});

test("a weight that is lopsided and changes its sign has a rule too", () => {
  const exact = (b) => [(0.6 * Math.sin(b)) / b, (2 * (Math.sin(b) - b * Math.cos(b))) / (b * b)];
  const rule = bandLimitedRule(15, { weight: (x) => x + 0.3 });
  expect(rule.points.length).toBeLessThan(14);
  expect(bandError(rule, 15, exact)).toBeLessThan(1.2e-7);
});

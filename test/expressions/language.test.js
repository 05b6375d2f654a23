import fc from "fast-check";
import { expect, test } from "vitest";
import { partial } from "../../src/expressions/chain-rule.js";
import { pointwise } from "../../src/expressions/pointwise.js";
import { POSITION } from "../../src/expressions/scalar.js";
import { Scope } from "../../src/expressions/scope.js";
import { failureOf } from "../support.js";

const lowered = (text) => Scope.spatial({ nu: 2 }).scalar({ text, place: { key: ["test"] } });
const valueAt = (formula, point = [2, 3, 5]) => pointwise([formula])(point)[0];

test.each([
  ["-x^2", -4],
  ["2^-x", 0.25],
  ["x^y^x", 512],
  ["x**y", 8],
  ["z - y - x", 0],
  ["12/y/x", 2],
  ["x - -y", 5],
  ["1e-1*z + .5", 1],
  ["x^-2", 0.25],
  ["x < y and not z <= y", 1],
  ["x > y or x == 2", 1],
  ["x != 2", 0],
  ["if(x >= y, 1, z)", 5],
  ["min(z, x, y) + max(x, y)", 5],
  ["clamp(z, x, y)", 3],
  ["[x, y][1] + [x, y][2]", 3],
  ["dot([x, y, z], nu*[1, 1, 1]/2 - [0, 0, 1])", 5],
  ["cross([x, 0, 0], [0, y, 0])[2]", 6],
  ["norm(if(x < y, [y, 4], [0, 0]))", 5],
  ["atan2(x, -2)", 0.75 * Math.PI],
  ["erf(x/4)", 0.5204998778130465],
  ["erf(-y)", -0.9999779095030014],
  ["floor(-z/x) * sign(-x) * abs(-1)", 3],
])("%s is %d at (2, 3, 5)", (text, expected) => {
  expect(valueAt(lowered(text))).toBeCloseTo(expected, 14);
});

test.each([
  ["nu*sin(x", "EXPRESSION_SYNTAX", 6, /unbalanced bracket/],
  ["x + y)", "EXPRESSION_SYNTAX", 5, /closes nothing/],
  ["[x, y)", "EXPRESSION_SYNTAX", 0, /never closed/],
  ["2x", "EXPRESSION_SYNTAX", 1, /2\*x/],
  ["x +", "EXPRESSION_SYNTAX", 3, /ends/],
  ["0 < x < 1", "EXPRESSION_SYNTAX", 6, /chained/],
  ["0,5*x", "EXPRESSION_SYNTAX", 1, /decimals with a point/],
  ["u_t = x", "EXPRESSION_SYNTAX", 4, /right side/],
  ["x + mu", "UNKNOWN_NAME", 4, /Did you mean "nu"/],
  ["sqr(x)", "UNKNOWN_NAME", 0, /Did you mean "sqrt"/],
  ["nu(x)", "UNKNOWN_NAME", 0, /nu\*\(/],
  ["constructor", "UNKNOWN_NAME", 0, /unknown name/],
  ["__proto__(x)", "UNKNOWN_NAME", 0, /unknown function/],
  ["[x, y] + 1", "EXPRESSION_TYPE", 7, /a vector and a scalar/],
  ["[x, y]*[x, y]", "EXPRESSION_TYPE", 6, /dot\(a, b\)/],
  ["sin([x, y])", "EXPRESSION_TYPE", 4, /needs a scalar/],
  ["dot(x, [1, 2])", "EXPRESSION_TYPE", 4, /needs a vector/],
  ["[x, y][3]", "EXPRESSION_TYPE", 7, /0, 1 or 2/],
  ["atan2(x)", "EXPRESSION_TYPE", 0, /2 arguments/],
])("%s is refused", async (text, code, offset, message) => {
  const error = await failureOf(() => lowered(text));
  expect([error.code, error.place.excerpt.offset]).toEqual([code, offset]);
  expect(error.message).toMatch(message);
});

test("deep nesting is refused, not a stack overflow", () => {
  expect(() => lowered(`${"(".repeat(100_000)}x${")".repeat(100_000)}`)).toThrow(/nests more than/);
  expect(() => lowered(Array(50_000).fill("x").join("+"))).toThrow(/longer than/);
  expect(valueAt(lowered(Array(1000).fill("x").join("+")))).toBe(2000);
});

test("definitions may not go round in a circle", () => {
  const source = (text) => ({ text, place: { key: [] } });
  const scope = new Scope({ definitions: Object.entries({ a: source("b + 1"), b: source("2*a") }) });
  expect(() => scope.number(source("a"))).toThrow(/a -> b -> a/);
});

/** Smooth formulas that are defined everywhere, each with its own plain evaluation. */
const { formula } = fc.letrec((tie) => {
  const unary = (write, f) => tie("formula").map((a) => ({ text: write(`(${a.text})`), at: (p) => f(a.at(p)) }));
  const binary = (write, f) =>
    fc.tuple(tie("formula"), tie("formula")).map(([a, b]) => ({
      text: write(`(${a.text})`, `(${b.text})`),
      at: (p) => f(a.at(p), b.at(p)),
    }));
  const inner = (name) =>
    unary(
      (a) => `${name}(sin${a}/2)`,
      (a) => Math[name](Math.sin(a) / 2),
    );
  const positive = (name) =>
    unary(
      (a) => `${name}(1 + ${a}^2)`,
      (a) => Math[name](1 + a * a),
    );
  return {
    formula: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(0, 1, 2).map((axis) => ({ text: "xyz"[axis], at: (p) => p[axis] })),
      fc.constantFrom(0, 1, -1, 0.5).map((value) => ({ text: String(value), at: () => value })),
      fc.oneof(...["tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "cos"].map(inner)),
      fc.oneof(...["log", "sqrt", "abs"].map(positive)),
      binary(
        (a, b) => `${a} - ${b}`,
        (a, b) => a - b,
      ),
      binary(
        (a, b) => `${a}*${b}`,
        (a, b) => a * b,
      ),
      binary(
        (a, b) => `${a}/(2 + cos${b})`,
        (a, b) => a / (2 + Math.cos(b)),
      ),
      binary(
        (a, b) => `(2 + sin${a})^cos${b}`,
        (a, b) => (2 + Math.sin(a)) ** Math.cos(b),
      ),
      binary(
        (a, b) => `atan2(${a}, 2 + sin${b})`,
        (a, b) => Math.atan2(a, 2 + Math.sin(b)),
      ),
    ),
  };
});

test("compiled formulas match plain evaluation, and their derivatives match finite differences", () => {
  const coordinate = fc.integer({ min: -1000, max: 1000 }).map((k) => k / 1000);
  const property = fc.property(formula, fc.tuple(coordinate, coordinate, coordinate), ({ text, at }, [x, y, z]) => {
    expect(valueAt(lowered(text), [x, y, z])).toBeCloseTo(at([x, y, z]), 12);
    const slope = partial((node) => node === POSITION[0])(lowered(text));
    expect(valueAt(slope, [x, y, z])).toBeCloseTo((at([x + 1e-6, y, z]) - at([x - 1e-6, y, z])) / 2e-6, 6);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

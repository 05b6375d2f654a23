// The rules of high order.
import { fittedOrder } from "../dist/src/runs/converge.js";
import {
  CASSINI_VOLUME,
  cassini,
  ELLIPSE,
  franke,
  GAUSSIAN_INTEGRAL,
  gaussian,
  missOf,
  one,
  ruleOn,
  runge,
  UNIT_BALL,
  volumeIntegrand,
} from "../test/quadrature/support.js";
import { each, example, small, solved, started } from "./support.js";

const PLAIN = { operator: "cotangent" };
const rms = (values) => Math.hypot(...values) / Math.sqrt(values.length);

/** Twenty directions, to turn an integrand with. */
const TURNS = Array.from({ length: 20 }, (_, k) => {
  const [height, around] = [1 - (2 * k + 1) / 20, 2.4 * k];
  return [Math.sqrt(1 - height * height) * Math.cos(around), Math.sqrt(1 - height * height) * Math.sin(around), height];
});

/** The worst error for a function of the height along any of those directions. */
const worstOf = (rule, f, exact) =>
  Math.max(...TURNS.map(([a, b, c]) => missOf(rule, (x, y, z) => f(a * x + b * y + c * z), exact)));

export const STUDIES = {
  async *"sphere-rule"() {
    const method = "`sphere` (Reeger and Fornberg 2016)";
    const counts = [4000, 16_000, 64_000];
    const rules = await each(counts, (nodes) => ruleOn({ type: "sphere", nodes }, "sphere", PLAIN));
    const area = missOf(rules[0], one, 4 * Math.PI);
    yield { method, problem: "The area, 4000 nodes", ours: small(area), isMet: area < 1e-8 };
    for (const [name, f, exact] of [
      ["A steep front", (z) => (1 + Math.tanh(9 * Math.sqrt(3) * z)) / 9, (4 * Math.PI) / 9],
      ["A sharp cap", (z) => 0.5 + Math.atan(300 * (z - 0.9999)) / Math.PI, 0.04962969292868744],
    ]) {
      const errors = rules.map((rule) => worstOf(rule, f, exact));
      const rate = -fittedOrder(counts, errors);
      yield {
        method,
        problem: `${name}, worst of 20 turns, ${counts.join(", ")} nodes; the power of 1/N`,
        paper: "3.5",
        ours: `${small(...errors)}; ${rate.toFixed(1)}`,
        isMet: rate > 3,
      };
    }
  },

  async *rules() {
    const volume = missOf(
      await ruleOn("cassini", "surface", { ...cassini(4000), ...PLAIN }),
      volumeIntegrand,
      CASSINI_VOLUME,
    );
    yield {
      method: "`surface` (Reeger and Fornberg 2018)",
      problem: "The volume within a Cassini surface, 4000 nodes",
      ours: small(volume),
      isMet: volume < 1e-7,
    };
    const counts = [500, 1500, 4500];
    const errors = await each(counts, async (nodes) => {
      const rule = await ruleOn({ ...UNIT_BALL, nodes }, "ball", { operator: { order: 2 } });
      const turned = [
        (x, y, z) => [x, y, z],
        (x, y, z) => [y, z, x],
        (x, y, z) => [z, x, y],
        (x, y, z) => [-x, -y, z],
        (x, y, z) => [x, -y, -z],
      ];
      return Math.max(
        ...turned.map((turn) => missOf(rule, (...point) => gaussian(...turn(...point)), GAUSSIAN_INTEGRAL)),
      );
    });
    const order = -3 * fittedOrder(counts, errors);
    yield {
      method: "`ball` (Reeger)",
      problem: `A Gaussian, worst of 5 turns, degree 3, ${counts.join(", ")} nodes; the order`,
      paper: "3 or more",
      ours: `${small(...errors)}; ${order.toFixed(1)}`,
      isMet: order >= 3,
    };
    const rules = await each([1, 2, 3, 4, 5, 6, 7, 8], (seed) =>
      ruleOn(ELLIPSE, "moment-free", { seed, operator: { order: 2 } }),
    );
    const found = [
      [runge(0, 0), 0.372541038417],
      [franke, 0.9983086516945],
    ].map(([f, exact]) => rms(rules.map((rule) => missOf(rule, f, exact))));
    const printed = [6.98e-6, 3.38e-7];
    yield {
      ...{
        method: "`moment-free` (Davydov and Degli Esposti 2025)",
        problem: "Runge's and Franke's functions on an ellipse, 2500 nodes, RMS of 8 seeds",
      },
      ...{ paper: small(...printed), ours: small(...found), isMet: found.every((error, k) => error < 5 * printed[k]) },
    };
  },

  async *conserve() {
    const held = { stabilizers: ["auto", "conserve"] };
    for (const [name, field, set] of [
      ["deformational-flow", "u", {}],
      ["cahn-hilliard", "c", { "time.end": 0.5 }],
    ]) {
      const read = (run) => ({ values: run.field(field), ...run.diagnostics()[field] });
      const start = await started(example(name), set, read);
      const [plain, kept] = await each([set, { ...set, ...held }], (own) => solved(example(name), own, read));
      const drifts = [plain, kept].map(({ integral }) => Math.abs(integral - start.integral));
      const change = plain.error
        ? kept.error.l2 / plain.error.l2 - 1
        : rms(kept.values.map((value, k) => value - plain.values[k])) / rms(plain.values);
      yield {
        ...{
          method: "`conserve`",
          problem: `\`${name}\`: the drift without and with it; the relative change of the ${plain.error ? "error" : "field"}`,
        },
        ...{ ours: `${small(...drifts)}; ${small(change)}`, isMet: drifts[1] < 1e-12 && change < 0.1 },
      };
    }
  },
};

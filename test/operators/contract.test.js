// What every operator must do, on every kind of geometry that it claims.
import { describe, expect, test } from "vitest";
import userOperator from "../../configs/own-operator.ts";
import { SHAPES } from "../../dist/src/geometry/shapes/index.js";
import { defineGeometry, eigenmodes } from "../../dist/src/index.js";
import { OPERATORS } from "../../dist/src/operators/index.js";
import { check } from "../../dist/src/runs/check.js";
import { finished, fittedOrder, largestDifference } from "../support.js";

/** By trait: a shape, and a coarse and a fine size of it. `first` is the Laplacian's first eigenvalue that is not zero. */
const KINDS = {
  surface: { type: "sphere", options: { radius: 1 }, sizes: [{ nodes: 400 }, { nodes: 1600 }], first: -2 },
  boundary: { type: "hemisphere", options: { radius: 1 }, sizes: [{ nodes: 300 }, { nodes: 1000 }], first: -2 },
  curve: { type: "curve", options: { radius: 1 }, sizes: [{ nodes: 100 }, { nodes: 200 }], first: -1 },
  domain: {
    type: "disk",
    options: { radius: 1, center: 0 },
    sizes: [{ nodes: 250 }, { nodes: 1100 }],
    first: -3.38996,
  },
  layers: {
    ...{ type: "spherical-shell", options: { inner: 0.5, outer: 1 }, first: -3.38585 },
    sizes: [
      { nodes: 200, levels: 6 },
      { nodes: 450, levels: 9 },
    ],
  },
};
/** These lay grids, boxes or rules along the axes, visit the nodes in an order that follows them, or break ties by rounding. */
const AXIS_BOUND = ["loi", "least-squares", "kansa", "pum", "direct-pum", "weak-form"];
/** Their local systems are nearly singular by design, and amplify rounding. */
const ILL_CONDITIONED = { projected: 1e-5, "tangent-qp": 1e-6, "constant-along-normal": 1e-6, auto: 1e-6 };
const STILL = { cos: 1, sin: 0, shift: 0, scale: 1 };
const ELSEWHERE = { cos: 0.8, sin: 0.6, shift: 7, scale: 250 };

/** A built-in shape, turned about z and shifted along x. */
function moved(trait, size, { cos, sin, shift }) {
  const turn = (points, by) =>
    Float64Array.from(
      points,
      (value, k) => [cos * value - sin * points[k + 1] + by, sin * points[k - 1] + cos * value, value][k % 3],
    );
  const turned = (wall) => ({ ...wall, normals: turn(wall.normals, 0) });
  const { type, options } = KINDS[trait];
  return defineGeometry({
    name: "moved",
    create(_, context) {
      const { domain, ...shape } = SHAPES.find(({ name }) => name === type).create(
        { sampling: "uniform", ...options, ...size },
        context,
      );
      const refill = (factor) =>
        (({ points, wall }) => ({ points: turn(points, shift), wall: turned(wall) }))(domain.refill(factor));
      return {
        ...{ ...shape, nodes: turn(shape.nodes, shift), levelSet: shape.levelSet && `(x - ${shift})^2 + y^2 + z^2` },
        domain: domain && {
          ...{ ...domain, wall: turned(domain.wall), refill },
          visitCells: (visit) => domain.visitCells((centre, ...rest) => visit([...turn(centre, shift)], ...rest)),
        },
      };
    },
  });
}

const spaceOf = (operator, trait, size, move = STILL) => ({
  operator,
  plugins: [moved(trait, size, move), userOperator],
  geometry: { type: "moved", scale: move.scale },
});

/** Solves lap(u) - u = f, with `exact` in the shape's own coordinates a, b and c. */
async function solved(operator, trait, size, exact, move = STILL) {
  const { cos, sin, shift, scale } = move;
  const boundary = ["surface", "curve"].includes(trait)
    ? undefined
    : { all: { robin: { a: 1, b: scale, value: "exact" } } };
  const run = await finished({
    ...spaceOf(operator, trait, size, move),
    define: {
      a: `${cos}*(x/${scale} - ${shift}) + ${sin}*y/${scale}`,
      b: `${cos}*y/${scale} - ${sin}*(x/${scale} - ${shift})`,
      c: `z/${scale}`,
    },
    fields: { u: { equation: `${scale}^2*lap(u) - u`, exact, initial: 0, boundary } },
    ...{ manufacture: true, steady: true },
  });
  const values = new Float64Array(run.geometry.count);
  for (const [node, value] of run.field("u").entries()) values[run.geometry.ids[node]] = value;
  return {
    values,
    spacing: run.spacing,
    order: run.problem.discretization.operators.order,
    ...run.diagnostics().u.error,
  };
}

/** The built-in operators, and the example of a user's own. */
const CASES = [...OPERATORS, userOperator].flatMap(({ name, supports = Object.keys(KINDS) }) =>
  supports.map((trait) => [name, trait]),
);

describe.each(CASES)("%s on a %s", (operator, trait) => {
  const { first } = KINDS[trait];
  const sizes = operator === "kansa" ? [{ nodes: 100 }, { nodes: 400 }] : KINDS[trait].sizes;

  test("is exact for constants, and in a domain for what its degree covers", async () => {
    // The curved cells of galerkin hold only linear functions; galerkin.test.js has cubics on flat ones.
    const covered = { "finite-volume": "2", galerkin: "1 + a - 2*b" }[operator] ?? "1 + a*b^3 - a^2";
    const exact = trait === "domain" ? covered : "2";
    expect((await solved(operator, trait, sizes[0], exact)).max).toBeLessThan(1e-6);
  });

  test("converges, and does not care where the shape is, how it is turned, or how large", async () => {
    const WAVE = "sin(3*a + 1)*cos(2*b + c)";
    const coarse = await solved(operator, trait, sizes[0], WAVE);
    const fine = await solved(operator, trait, sizes[1], WAVE);
    // At a fixed condition number, the kernel of projected narrows with the nodes, and its error levels off.
    if (operator === "projected") expect(fine.l2).toBeLessThan(1e-3);
    else expect(fittedOrder([coarse.spacing, fine.spacing], [coarse.l2, fine.l2])).toBeGreaterThan(fine.order - 1);
    const elsewhere = await solved(operator, trait, sizes[0], WAVE, {
      ...ELSEWHERE,
      shift: trait === "layers" ? 0 : ELSEWHERE.shift,
    });
    const bound = AXIS_BOUND.includes(operator) ? 5 * coarse.max : (ILL_CONDITIONED[operator] ?? 1e-8);
    expect(largestDifference(elsewhere.values, coarse.values)).toBeLessThan(bound);
  });

  test("has no growing mode", async () => {
    const config = spaceOf(operator, trait, sizes[0]);
    expect((await check(config, { threads: 1 })).stable).toBe(true);
    const { eigenvalues } = await eigenmodes(config, { count: 2, threads: 1 });
    expect(Math.abs(eigenvalues[0].real)).toBeLessThan(1e-5);
    expect(eigenvalues[1].real / first).toBeCloseTo(1, 1);
  });
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { Scope } from "../../dist/src/expressions/scope.js";
import { scalarsIn } from "../../dist/src/expressions/values/value.js";
import { failureOf, sphere, started } from "../support.js";

const source = (text) => ({ text, place: { key: ["define", "e"] } });
const numbersIn = (text) => scalarsIn(new Scope().value(source(text))).map(({ value }) => value + 0);
const normOf = (text) => Math.hypot(...numbersIn(text));

test.each([
  ["[[1, 2], [3, 4]]*[5, 6]", [17, 39, 0]],
  ["([[1, 2], [3, 4]]*[[0, 1], [1, 0]])[1]", [4, 3, 0]],
  ["transpose([[1, 2], [3, 4]])[0][1]", [3]],
  ["trace(outer([1, 2, 3], [4, 5, 6]))", [32]],
  ["dot([[1, 2], [3, 4]], [[1, 1], [0, 1]])", [7]],
  ["norm([[1, 2], [2, 4]]/5)", [1]],
  ["if(0, [[1]], -[[2]])[0][0]", [-2]],
  ["(1 + 2*i)*(3 - i)", [5, 5]],
  ["(5 + 5*i)/(3 - i)", [1, 2]],
  ["i^2", [-1]],
  ["(1 + i)^-2", [0, -0.5]],
  ["abs(3 - 4*i) + arg(i)", [5 + Math.PI / 2]],
  ["dot(conj([1, i]), [1, i])", [2]],
  ["im([[0, -i], [i, 0]]*[1, 0])", [0, 1, 0]],
])("%s", (text, expected) => {
  expect(numbersIn(text)).toEqual(expected.map((value) => expect.closeTo(value, 14)));
});

test("the functions of a complex number keep their identities", () => {
  const part = fc.integer({ min: 1, max: 120 }).map((k) => (k - 60.5) / 50);
  const identities = [
    "exp(log(z)) - z",
    "sqrt(z)^2 - z",
    "z^2.5 - z^2*sqrt(z)",
    "2^z - exp(z*log(2))",
    "sin(z) - (exp(i*z) - exp(-i*z))/(2*i)",
    "cos(z) - (exp(i*z) + exp(-i*z))/2",
    "cosh(z) + sinh(z) - exp(z)",
    "tan(z)*cos(z) - sin(z)",
    "tanh(z)*cosh(z) - sinh(z)",
  ];
  fc.assert(
    fc.property(part, part, (a, b) => {
      for (const text of identities) expect(normOf(text.replaceAll("z", `(${a} + ${b}*i)`)), text).toBeLessThan(1e-13);
    }),
    { seed: 1, numRuns: 20 },
  );
});

/** The largest size, at the nodes, of an expression that should vanish. */
async function largestOf(text, geometry) {
  const config = {
    geometry,
    define: { e: `norm(${text})` },
    save: ["e"],
    fields: { u: { equation: 0, initial: 0 } },
    time: { end: 1 },
  };
  return (await started(config)).diagnostics().e.max;
}

const AXIAL = { type: "rectangle", symmetry: "axial", nodes: 100 };

test.each([
  ["grad([x*y, x^2])*[1, 2] - [y + 2*x, 2*x]", { type: "rectangle", nodes: 100 }],
  ["div(outer([x, y], [y, 1]) + x*identity) - [y + 1, 1]", { type: "rectangle", nodes: 100 }],
  ["lap(cos(lat)*east) + cos(lat)*east", sphere(100)],
  ["div(grad(grad(x*y))) + 5*grad(x*y)", sphere(100)],
  ["grad(cos(lat)*east)*east - sin(lat)*north", sphere(100)],
  ["cross(east, north) - normal", sphere(100)],
  // A list of components keeps the Laplacian of each.
  ["lap([x, y, z]) + 2*normal", sphere(100)],
  ["lap([x^3, x^2*y]) - [8*x, 4*y]", AXIAL],
  ["[trace(grad([x*y, y])) - div([x*y, y]), div([x*y, y]) - 2*y - 1]", AXIAL],
  ["[div(curl(x*y^2)), lap(x^2*y) - 4*y]", AXIAL],
  ["[lap(x^4) - 20*x^2]", { type: "interval", symmetry: "spherical", nodes: 20 }],
])("%s is zero", async (text, geometry) => {
  expect(await largestOf(text, geometry)).toBeLessThan(1e-11);
});

test("the globe's names have derivatives at a pole", async () => {
  const geometry = { ...sphere(162), sampling: "icosahedral" };
  expect(await largestOf("grad(sin(lat)) - cos(lat)*north", geometry)).toBeLessThan(1e-5);
});

const plane = (fields, more) => ({ geometry: { type: "rectangle", nodes: 100 }, fields, time: { end: 1 }, ...more });
const vector = (keys) => plane({ v: { kind: "vector", equation: "lap(v)", initial: 0, ...keys } });
const scalar = (keys) => plane({ u: { equation: "lap(u)", initial: 0, ...keys } });

test.each([
  [vector({ equation: "grad(v) + v" }), /fields\.v\.equation: a matrix and a vector cannot be added.*M\*v/s],
  [vector({ equation: "div(grad(v) - 1)" }), /a matrix and a scalar.*by identity/s],
  [vector({ equation: "div(v)" }), /is a scalar, where a real vector is needed for v/],
  [vector({ initial: [1, 2, 3] }), /fields\.v\.initial.*along z, which v lacks/],
  [vector({ equation: "v*grad(v)" }), /Advection by w is grad\(v\)\*w/],
  [scalar({ boundary: { top: { influx: "delta([0.5, 1])" } } }), /delta.*into the equation/s],
  [vector({ flux: "v" }), /the flux of v is a real matrix/],
  [vector({ boundary: { left: { dirichlet: 1 } } }), /left\.dirichlet.*where a real vector is needed/],
  [vector({ equation: "[[1, 2], [3]]*v" }), /a matrix is square/],
  [scalar({ equation: "i*lap(u)" }), /fields\.u\.equation.*complex number, where a real.*re\(.*kind: complex/s],
  [scalar({ equation: "grad(u)" }), /is a vector, where a scalar is needed.*kind: vector/s],
  [scalar({ equation: "max(i*u, 0)" }), /max needs a real scalar/],
  [scalar({ equation: "delta(x - 0.5)" }), /delta needs a point/],
  [scalar({ equation: "delta([x - 0.5, y])" }), /cannot vary in space/],
  [scalar({ equation: "delta([2, 2])" }), /not on the shape/],
  [scalar({ initialRate: 1 }), /initialRate.*timeOrder: 2/s],
  [scalar({ boundary: { all: "slip" } }), /only a vector slips/],
  [{ ...scalar(), parameters: { c: "1 + i" } }, /Parameters are real/],
  [plane({ ...vector().fields, v_x: { equation: 0, initial: 0 } }), /saved as "v_x"/],
  [{ ...scalar(), geometry: { type: "disk", symmetry: "axial", nodes: 100 } }, /reaches to x = -(1|0.99).*half/s],
  [{ ...scalar(), geometry: { ...AXIAL, symmetry: "spherical" } }, /no spherical symmetry/],
  [{ ...scalar({ boundary: { left: { dirichlet: 1 } } }), geometry: AXIAL }, /left is the axis/],
])("a wrong shape is refused with its place and a remedy: %#", async (config, message) => {
  const error = await failureOf(() => started(config));
  expect(error.message).toMatch(message);
  expect(error.exitStatus).toBe(2);
});

import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { resume } from "../../dist/src/index.js";
import { finished, largestDifference, resultOf, STUDY, sphere, started } from "../support.js";
import { errorOf, held, interval, orderOf, rectangle, worstError } from "./support.js";

const STRESS = { stress: "grad(u) + transpose(grad(u)) + 2*div(u)*identity" };

describe("a vector field", () => {
  const rotation = {
    geometry: sphere(300),
    fields: { v: { kind: "vector", equation: "lap(v)", exact: "exp(-t)*[-y, x, 0]" } },
    time: { end: 0.3 },
  };

  test.each(["auto", "galerkin"])(
    "diffuses on a sphere and stays tangential, though one component is zero: %s",
    async (operator) => {
      const run = await finished({ ...rotation, operator });
      expect(worstError(run)).toBeLessThan(1e-3);
      expect(run.steps).toBeLessThan(100);
      const components = run.fieldNames.map((name) => run.field(name));
      const across = components[0].map((_, node) =>
        components.reduce((sum, part, axis) => sum + part[node] * run.geometry.nodes[3 * node + axis], 0),
      );
      expect(Math.max(...across.map(Math.abs))).toBeLessThan(1e-13);
    },
  );

  test("has a Laplacian of the order asked on the torus", async () => {
    const v = { kind: "vector", equation: "lap(v) - v", exact: "[sin(y), x*z, cos(x)]", initial: 0 };
    expect(
      await orderOf({ geometry: { type: "torus" }, fields: { v }, manufacture: true, steady: true }, [1200, 2400]),
    ).toBeGreaterThan(3.5);
  });

  test("tilts with a surface that turns", STUDY, async () => {
    const exact = "cross([x, y, z], [0, -sin(t), cos(t)])";
    const fields = { v: { kind: "vector", equation: "cross([1, 0, 0], v)", exact } };
    expect(
      await errorOf({ geometry: sphere(300), motion: { velocity: "[0, -z, y]" }, fields, time: { end: 0.5 } }),
    ).toBeLessThan(1e-3);
  });

  test("is told of initial values that leave the surface, and of noise that is fixed", async () => {
    const { messages } = await started({
      ...rotation,
      fields: { v: { kind: "vector", equation: "[noise(), 0]", initial: [0, 0, 1] } },
    });
    expect(messages.join()).toMatch(/v is tangential.*noise\(\), which is fixed in time/);
  });

  test("takes tractions on two sides that meet", async () => {
    const boundary = { left: "slip", bottom: { slip: true }, right: { influx: [1, 0] } };
    const u = { kind: "vector", equation: "div(stress)", initial: 0, exact: "[x/3, -y/6]", boundary };
    expect(await errorOf({ geometry: rectangle(150), define: STRESS, fields: { u }, steady: true })).toBeLessThan(
      1e-10,
    );
  });

  test("takes a pressure as its traction (Lame)", async () => {
    const geometry = { type: "annulus", inner: 1, outer: 2, nodes: 400 };
    const boundary = { inner: { influx: "-normal" }, outer: { dirichlet: "exact" } };
    const u = { kind: "vector", equation: "div(stress)", initial: 0, exact: "[x, y]/(2*(x^2 + y^2))", boundary };
    expect(await errorOf({ geometry, define: STRESS, fields: { u }, steady: true })).toBeLessThan(1e-3);
  });

  test("in Navier's form is warned of only where a side is free", async () => {
    const u = { kind: "vector", equation: "lap(u) + 2*grad(div(u))", initial: 0, exact: "[x*y, -x^2/2 - y^2/6]" };
    const solved = (boundary) =>
      finished({ geometry: rectangle(100), fields: { u: { ...u, boundary } }, manufacture: true, steady: true });
    const clamped = await solved({ all: { dirichlet: "exact" } });
    expect(worstError(clamped)).toBeLessThan(1e-10);
    expect(clamped.messages.join()).not.toMatch(/stress/);
    expect((await solved({ left: { dirichlet: "exact" } })).messages.join()).toMatch(
      /traction \(on .*top.*div\(stress\)/,
    );
  });

  test("that does not diffuse is held back by slip", async () => {
    const fields = {
      v: { kind: "vector", equation: "-grad(h)", exact: "sin(pi*x)*sin(pi*t)", boundary: { all: "slip" } },
      h: { equation: "-div(v)", exact: "cos(pi*x)*cos(pi*t)" },
    };
    expect(await errorOf({ geometry: interval(60), fields, time: { end: 0.7 } })).toBeLessThan(1e-3);
  });

  test("slips along a curved wall", async () => {
    const exact = "[-y, x]*(1 + (1 - x^2 - y^2)^2) + [x, y]*(1 - x^2 - y^2)";
    const u = { kind: "vector", equation: "div(stress) - u", initial: 0, exact, boundary: { all: "slip" } };
    expect(
      await errorOf({
        geometry: { type: "disk", nodes: 300 },
        define: STRESS,
        fields: { u },
        manufacture: true,
        steady: true,
      }),
    ).toBeLessThan(1e-3);
  });

  test("with a flux is reflected as the fields under momentum are", async () => {
    const common = { geometry: rectangle(200), boundary: { all: "slip" }, time: { end: 0.2 } };
    const h = { flux: "m", initial: "1 + 0.3*exp(-20*(x^2 + y^2))" };
    const whole = await finished({
      ...common,
      fields: { h, m: { kind: "vector", flux: "outer(m, m)/h + h^2/2*identity", initial: 0 } },
    });
    const byHand = await finished({
      ...common,
      define: { m: "[a, b]" },
      fields: { h, a: { flux: "a*m/h + [h^2/2, 0]", initial: 0 }, b: { flux: "b*m/h + [0, h^2/2]", initial: 0 } },
      momentum: ["a", "b"],
    });
    expect(largestDifference(whole.field("m_y"), byHand.field("b"))).toBeLessThan(1e-10);
  });
});

describe("a complex field", () => {
  test("leaves through an absorbing wall", async () => {
    const boundary = { left: { dirichlet: 1 }, right: { robin: { a: "-8*i", b: 1, value: 0 } } };
    const u = { kind: "complex", equation: "lap(u) + 64*u", exact: "exp(8*i*x)", initial: 0, boundary };
    expect(await errorOf({ geometry: interval(100), fields: { u }, steady: true })).toBeLessThan(1e-4);
  });

  test("is manufactured, with a complex condition", async () => {
    const boundary = { all: { robin: { a: "1 + i", b: "2 - i", value: "exact" } } };
    const A = {
      kind: "complex",
      equation: "(1 + 0.5*i)*lap(A) - (1 - i)*abs(A)^2*A",
      exact: "exp(i*(2*x - t))/(2 + i*x)",
      boundary,
    };
    expect(
      await errorOf({ geometry: interval(50), fields: { A }, manufacture: true, time: { end: 0.2 } }),
    ).toBeLessThan(3e-5);
  });
});

describe("a field of second order in time", () => {
  test("is damped, driven at one end and pulled at the other", async () => {
    const boundary = { left: { dirichlet: "exact" }, right: { influx: "exact" } };
    const u = { timeOrder: 2, equation: "lap(u) + 0.01*lap(u_t) - u_t", exact: "sin(3*x + 2*t)", boundary };
    expect(await errorOf({ geometry: interval(50), fields: { u }, manufacture: true, time: { end: 1 } })).toBeLessThan(
      1e-5,
    );
  });

  test("may be a vector, between walls that slip", async () => {
    const u = {
      kind: "vector",
      timeOrder: 2,
      equation: "div(stress)",
      exact: "grad(cos(pi*x)*cos(pi*y))*cos(2*sqrt(2)*pi*t)",
    };
    expect(
      await errorOf({
        geometry: rectangle(200),
        define: STRESS,
        fields: { u },
        boundary: { all: "slip" },
        time: { end: 0.3 },
      }),
    ).toBeLessThan(2e-3);
  });

  test("resumes, starts another run, and is integrated by its whole name", async () => {
    const psi = { kind: "complex", timeOrder: 2, equation: "lap(psi)", exact: "exp(i*pi*t)*sin(pi*x)", boundary: held };
    const config = { geometry: interval(40), fields: { psi }, time: { end: 0.25 } };
    const first = await resultOf(config);
    expect(first.fieldNames).toEqual(["psi_re", "psi_im", "psi_t_re", "psi_t_im"]);
    const { integrals } = await first.integrate(["abs(psi_t)^2"]);
    expect(integrals["abs(psi_t)^2"].at(-1)).toBeCloseTo(Math.PI ** 2 / 2, 3);
    const second = await resultOf({
      ...config,
      fields: { psi: { ...psi, initial: { file: first.path } } },
      time: { start: 0.25, end: 0.5 },
    });
    const { fields } = await resume(join(second.folder, "a.h5"), { until: 0.75 });
    expect(fields.psi_t_im.error.l2).toBeLessThan(1e-4);
  });
});

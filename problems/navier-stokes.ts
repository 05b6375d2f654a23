import { defineProblem } from "stipple-pde/plugin";

const still = { dirichlet: 0 };

// p is the pressure over the density.
export default defineProblem({
  name: "navier-stokes",
  summary: "An incompressible flow v with the pressure p, in a domain or on a surface",
  parameters: { nu: 0.01 },
  define: { force: "[0, 0]", vorticity: "curl(v)" },
  fields: {
    v: { kind: "vector", equation: "nu*lap(v) - grad(v)*v - grad(p) + force", initial: 0 },
    p: { steady: true, equation: "div(v)" },
  },
  presets: {
    // Schaefer and Turek (1996): a channel 0.41 wide, with a cylinder 0.1 across. The Reynolds number is 100 times the mean speed.
    cylinder: {
      parameters: { nu: 0.001, speed: 0.2 },
      fields: {
        v: { boundary: { left: { dirichlet: "[6*speed*y*(0.41 - y)/0.41^2, 0]" }, right: { influx: 0 }, all: still } },
      },
    },
    // Taylor and Green's vortices, in a periodic square of side 2 pi.
    "taylor-green": {
      fields: {
        v: { exact: "exp(-2*nu*t)*[sin(x)*cos(y), -cos(x)*sin(y)]" },
        p: { exact: "exp(-4*nu*t)*(cos(2*x) + cos(2*y))/4" },
      },
    },
  },
});

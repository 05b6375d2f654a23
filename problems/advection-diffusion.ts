import { defineProblem } from "stipple-pde/plugin";

export default defineProblem({
  name: "advection-diffusion",
  summary: "A blob that is carried by a velocity while it spreads",
  parameters: { nu: 0.01 },
  define: { velocity: "[-z, 0, x]" },
  fields: { u: { equation: "nu*lap(u) - dot(velocity, grad(u))", initial: "exp(-5*((x - 1)^2 + y^2 + z^2))" } },
});

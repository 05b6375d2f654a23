import { defineProblem } from "stipple-pde/plugin";

// With the parameters of Shankar, Wright and Narayan (2020). The velocity should have no divergence.
export default defineProblem({
  name: "cahn-hilliard",
  summary: "A mixture separates into the phases +1 and -1, whose interface is about 3*sqrt(beta) wide",
  parameters: { nu: 0.5, beta: 0.02 },
  define: { velocity: "[0, 0, 0]" },
  fields: { c: { equation: "nu*lap(c^3 - c - beta*lap(c)) - dot(velocity, grad(c))", initial: "0.2*noise()" } },
});

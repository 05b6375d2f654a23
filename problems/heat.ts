import { defineProblem } from "stipple-pde/plugin";

export default defineProblem({
  name: "heat",
  summary: "Diffusion of a warm patch",
  parameters: { nu: 1 },
  fields: { u: { equation: "nu*lap(u)", initial: "exp(-5*((x - 1)^2 + y^2 + z^2))" } },
});

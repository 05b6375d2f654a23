import { defineProblem } from "stipple-pde/plugin";

export default defineProblem({
  name: "wave",
  summary: "The wave equation with the speed c, and with damping if that is given",
  parameters: { c: 1, damping: 0 },
  define: { energy: "(u_t^2 + c^2*dot(grad(u), grad(u)))/2" },
  fields: { u: { timeOrder: 2, equation: "c^2*lap(u) - damping*u_t", initial: "exp(-50*((x - 0.5)^2 + y^2))" } },
});

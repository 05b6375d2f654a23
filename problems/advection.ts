import { defineProblem } from "stipple-pde";

export default defineProblem({
  name: "advection",
  summary: "A blob carried by a velocity; by default once round the sphere in the time 2*pi",
  define: { velocity: "[-z, 0, x]" },
  fields: { u: { equation: "-dot(velocity, grad(u))", initial: "exp(-5*((x - 1)^2 + y^2 + z^2))" } },
});

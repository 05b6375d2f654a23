import { defineProblem } from "stipple-pde";
import turing from "./turing.js";

// As in Shankar, Wright and Narayan (2020). The velocity should have no divergence.
export default defineProblem({
  name: "advected-turing",
  summary: "Turing spots in a flow",
  parameters: { ...turing.parameters, dv: 0.0021 },
  define: { velocity: "cross(normal, [-cos(pi*t/2), 0, 0])" },
  fields: Object.fromEntries(
    Object.entries(turing.fields).map(([name, own]) => [
      name,
      { ...own, equation: `${own.equation} - dot(velocity, grad(${name}))` },
    ]),
  ),
});

import { defineProblem } from "stipple-pde";

export default defineProblem({
  name: "logistic",
  functions: { growth: (u) => u * (1 - u) },
  fields: { u: { equation: "0.1*lap(u) + growth(u)", initial: "0.5 + 0.2*z" } },
  rhs: () => (rates, fields) => fields.u.forEach((u, node) => void (rates.u[node] -= 0.25 * u)),
});

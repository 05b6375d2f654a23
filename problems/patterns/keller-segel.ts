import { defineProblem } from "stipple-pde/plugin";

// Keller and Segel (1970), with logistic growth as in Painter and Hillen (2011). The state u = c = 1 is unstable where
// chi > (sqrt(D) + sqrt(r))^2. With r = 0, the cells may collapse to a point.
export default defineProblem({
  name: "keller-segel",
  summary: "Cells u that climb the gradient of the attractant c which they make",
  parameters: { D: 1, chi: 5, r: 1 },
  fields: {
    u: { equation: "div(D*grad(u) - chi*u*grad(c)) + r*u*(1 - u)", initial: 1 },
    c: { equation: "lap(c) + u - c", initial: "1 + 0.1*noise()" },
  },
});

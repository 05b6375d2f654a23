import { defineProblem } from "stipple-pde/plugin";

// Fisher (1937), and Kolmogorov, Petrovsky and Piskunov (1937). The front's speed tends to 2 sqrt(D r).
export default defineProblem({
  name: "fisher",
  summary: "A population that grows and spreads as a front",
  parameters: { D: 1, r: 1 },
  fields: { u: { equation: "D*lap(u) + r*u*(1 - u)", initial: "exp(-r*(x^2 + y^2 + z^2)/D)" } },
  track: { arrival: { first: "u > 0.5" } },
});

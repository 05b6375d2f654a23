import { defineProblem } from "stipple-pde/plugin";

// Excitable kinetics of FitzHugh-Nagumo type, in Barkley's form (1991), as in Shankar, Narayan and Kirby (2018).
// The excited half of the start crosses the refractory half, so the front breaks and curls up at two points.
export default defineProblem({
  name: "fitzhugh-nagumo",
  summary: "Spiral waves in an excitable medium",
  parameters: { du: "1.5*(2*pi/50)^2", dv: 0, a: 0.75, b: 0.02, epsilon: 0.02 },
  fields: {
    u: { equation: "du*lap(u) + u*(1 - u)*(u - (v + b)/a)/epsilon", initial: "(1 + tanh(5*x + y))/2" },
    v: { equation: "dv*lap(v) + u - v", initial: "(1 - tanh(10*z))/2" },
  },
});

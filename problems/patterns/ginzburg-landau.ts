import { defineProblem } from "stipple-pde/plugin";

// In the form of Aranson and Kramer (2002). Plane waves are unstable where 1 + b c < 0.
export default defineProblem({
  name: "ginzburg-landau",
  summary: "A complex amplitude A that oscillates, and winds up into spirals",
  parameters: { D: 1, b: 0, c: 1 },
  fields: {
    A: {
      kind: "complex",
      equation: "A + D*(1 + i*b)*lap(A) - (1 + i*c)*abs(A)^2*A",
      initial: "0.1*(noise() + i*noise())",
    },
  },
});

import { defineProblem } from "stipple-pde/plugin";

// Schnakenberg (1979), started near its uniform steady state.
export default defineProblem({
  name: "schnakenberg",
  summary: "Turing spots from an activator and its substrate; a larger gamma makes them smaller",
  parameters: { a: 0.1, b: 0.9, gamma: 200, du: 1, dv: 20 },
  fields: {
    u: { equation: "du*lap(u) + gamma*(a - u + u^2*v)", initial: "a + b + 0.05*noise()" },
    v: { equation: "dv*lap(v) + gamma*(b - u^2*v)", initial: "b/(a + b)^2" },
  },
});

import { defineProblem } from "stipple-pde";

export default defineProblem({
  name: "brusselator",
  parameters: { a: 1, b: 3, du: 0.002, dv: 0.02 },
  // Optional: plain code that the equations can call.
  functions: { growth: (u: number, v: number) => u * u * v },
  fields: {
    u: { equation: "du*lap(u) + a - (b + 1)*u + growth(u, v)", initial: "a + 0.1*noise()" },
    v: { equation: "dv*lap(v) + b*u - growth(u, v)", initial: "b/a" },
  },
});

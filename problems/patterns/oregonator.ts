import { defineProblem } from "stipple-pde/plugin";

// The Belousov-Zhabotinsky reaction (Field and Noyes 1974), reduced to two species by Tyson and Fife (1980), in the form
// of Jahnke, Skaggs and Winfree (1989). u is bromous acid and v the oxidised catalyst. Where u is near q, its kinetics are stiff.
// The start is at rest, but for an excited ray with a refractory sector behind it. Its free end curls into a spiral.
export default defineProblem({
  name: "oregonator",
  summary: "Spiral waves of the Belousov-Zhabotinsky reaction",
  parameters: { du: 1, dv: 0.6, epsilon: 0.05, f: 1.4, q: 0.002, rest: "q*(f + 1)/(f - 1)" },
  define: { ray: "(1 + tanh(2*x))/2" },
  fields: {
    u: { equation: "du*lap(u) + (u - u^2 - f*v*(u - q)/(u + q))/epsilon", initial: "rest + 0.8*ray*exp(-2*y^2)" },
    v: { equation: "dv*lap(v) + u - v", initial: "rest + 0.2*ray*exp(y/4)*(1 - tanh(2*y))/2" },
  },
});

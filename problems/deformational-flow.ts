import { defineProblem } from "stipple-pde/plugin";

// The flow of Nair and Lauritzen (2010), in Cartesian form. `along` and `aside` are x and y in a frame that turns once per
// period. The flow undoes itself, so "exact" holds only at whole periods.
export default defineProblem({
  name: "deformational-flow",
  summary: "Two blobs on the unit sphere are drawn out into filaments, and are back at t = period",
  parameters: { period: 5 },
  define: {
    turn: "2*pi*t/period",
    along: "x*cos(turn) + y*sin(turn)",
    aside: "y*cos(turn) - x*sin(turn)",
    swirl: "(20/period)*cos(pi*t/period)*aside",
    velocity: "swirl*[-z*cos(turn), -z*sin(turn), along] + (2*pi/period)*[-y, x, 0]",
  },
  fields: {
    u: {
      equation: "-dot(velocity, grad(u))",
      exact: "0.95*(exp(-5*(2 - sqrt(3)*x - y)) + exp(-5*(2 - sqrt(3)*x + y)))",
    },
  },
});

import { defineProblem } from "stipple-pde/plugin";

// Allen and Cahn (1979). An interface is tanh(distance / (sqrt(2) width)), and moves with its curvature as its speed.
export default defineProblem({
  name: "allen-cahn",
  summary: "The phases +1 and -1, whose interfaces move by their curvature",
  parameters: { width: 0.05 },
  fields: { u: { equation: "lap(u) + (u - u^3)/width^2", initial: "0.1*noise()" } },
});

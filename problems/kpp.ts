import { defineProblem } from "stipple-pde/plugin";

// Kurganov, Petrova and Popov (2007). The flux is not convex, and a method with too little viscosity finds a wrong solution.
export default defineProblem({
  name: "kpp",
  summary: "A disk that winds up into a spiral shock, on [-2, 2] by [-2.5, 1.5]",
  fields: { u: { flux: "[sin(u), cos(u)]", initial: "if(x^2 + y^2 < 1, 3.5*pi, pi/4)" } },
});

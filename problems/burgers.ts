import { defineProblem } from "stipple-pde/plugin";

// The Riemann problem of Guermond, Pasquetti and Popov (2011) on the unit square: three shocks and a fan. At t = 0 the
// middle strips are empty, and the solution is its four quadrants.
export default defineProblem({
  name: "burgers",
  summary: "Burgers' equation in the plane, from four constant quadrants",
  define: {
    first: "if(y > 1/2 + 3*t/20, -0.2, 0.5)",
    second: "if(y > -8*x/7 + 15/14 - 15*t/28, -1, 0.5)",
    third: "if(y > x/6 + 5/12 - 5*t/24, -1, 0.5)",
    fan: "if(y > x - 5*(x + t - 1/2)^2/(18*t), -1, (2*x - 1)/(2*t))",
    last: "if(y > 1/2 - t/10, -1, 0.8)",
  },
  fields: {
    u: {
      flux: "[u^2/2, u^2/2]",
      exact:
        "if(x < 1/2 - 3*t/5, first, if(x < 1/2 - t/4, second, if(x < 1/2 + t/2, third, if(x < 1/2 + 4*t/5, fan, last))))",
    },
  },
});

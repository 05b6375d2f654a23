import { defineProblem } from "stipple-pde/plugin";

// As in Shankar, Wright and Narayan (2020), with the velocity made tangent: the azimuth turns at the rate 3, and the
// tube's angle at -2. `rho0` and `z0` tell where in the tube a point started.
export default defineProblem({
  name: "torus-knot",
  summary: "Two blobs follow a (3, 2) knot on the default torus, and are back at t = 2*pi",
  define: {
    rho: "sqrt(x^2 + y^2)",
    velocity: "[2*z*x/rho - 3*y, 2*z*y/rho + 3*x, -2*(rho - 1)]",
    rho0: "1 + (rho - 1)*cos(2*t) - z*sin(2*t)",
    z0: "z*cos(2*t) + (rho - 1)*sin(2*t)",
    x0: "rho0*(x*cos(3*t) + y*sin(3*t))/rho",
    // The squared distance from the nearer of (4/3, 0, 0) and (-4/3, 0, 0).
    squared: "max(0, rho0^2 - 8*abs(x0)/3 + 16/9 + z0^2)",
  },
  fields: { u: { equation: "-dot(velocity, grad(u))", exact: "exp(-20*squared - 10*z0^2)" } },
  presets: {
    gaussians: {},
    "cosine-bells": { fields: { u: { exact: "0.1 + if(squared < 0.25, 0.45*(1 + cos(2*pi*sqrt(squared))), 0)" } } },
  },
});

import { defineProblem } from "stipple-pde/plugin";

/** From the point that the default velocity carries round from (1, 0, 0). */
const ANGLE = "acos(clamp(x*cos(t) + z*sin(t), -1, 1))";

export default defineProblem({
  name: "advection",
  summary: "A blob carried by a velocity; by default once round the sphere in the time 2*pi",
  define: { velocity: "[-z, 0, x]" },
  fields: { u: { equation: "-dot(velocity, grad(u))", initial: "exp(-5*((x - 1)^2 + y^2 + z^2))" } },
  // Two bells of the solid-body test of Williamson et al. (1992), on the unit sphere.
  presets: {
    "cosine-bell": {
      define: { angle: ANGLE },
      fields: { u: { exact: "if(angle < 1/3, (1 + cos(3*pi*angle))/2, 0)" } },
    },
    gaussian: { define: { angle: ANGLE }, fields: { u: { exact: "exp(-6*angle^2)" } } },
  },
});

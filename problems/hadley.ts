import { defineProblem } from "stipple-pde/plugin";

// Test 1-2 of DCMIP 2012 (Kent, Ullrich and Jablonowski 2014), in a shallow atmosphere. The radius 2 to 3 stands for the
// heights 0 to `top`, and t is in days. The wind reverses, so "exact" holds only at whole days.
export default defineProblem({
  name: "hadley",
  summary: "A tracer in a Hadley-like circulation, on a spherical-shell from radius 2 to 3; it is back at t = 1",
  parameters: { u0: 40, w0: 0.15, cells: 5, top: 12000, earth: 6.37122e6, scaleHeight: "287*300/9.80616", day: 86400 },
  define: {
    r: "norm([x, y, z])",
    height: "r - 2",
    latitude: "asin(z/r)",
    thinning: "exp(height*top/scaleHeight)",
    // The northward wind over the earth's radius and cos(latitude), and the upward wind over the top's height.
    north: "-w0*pi/(cells*top)*thinning*sin(cells*latitude)*cos(pi*height)",
    up: "w0/(cells*top)*thinning*(cells*cos(latitude)*cos(cells*latitude) - 2*sin(cells*latitude)*z/r)*sin(pi*height)",
    overturning: "north*[-z*x, -z*y, x^2 + y^2]/r + up*[x, y, z]/r",
    velocity: "day*(u0/earth*[-y, x, 0] + cos(pi*t)*overturning)",
  },
  fields: {
    u: {
      equation: "-dot(velocity, grad(u))",
      exact: "if(abs(height*top - 3500) < 1500, (1 + cos(2*pi*(height*top - 3500)/3000))/2, 0)",
    },
  },
});

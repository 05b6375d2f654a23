import { defineProblem } from "stipple-pde/plugin";

/** The initial density, velocity and pressure. */
const starting = (rho0: string, v0: string, P0: string) => ({ define: { rho0, v0, P0 } });
const quadrants = (nw: string, ne: string, sw: string, se: string) =>
  `if(y > 0.5, if(x < 0.5, ${nw}, ${ne}), if(x < 0.5, ${sw}, ${se}))`;
const SOD = starting("if(x < 0.5, 1, 0.125)", "[0, 0]", "if(x < 0.5, 1, 0.1)");

// The presets are the problems of Tominec and Nazarov (2023).
export default defineProblem({
  name: "euler",
  summary: "An ideal gas on a line or in the plane: density, momentum and energy, from rho0, v0 and P0",
  parameters: { gamma: 1.4 },
  define: { ...SOD.define, v: "[mx, my]/rho", P: "(gamma - 1)*(E - rho*dot(v, v)/2)" },
  fields: {
    rho: { flux: "[mx, my]", initial: "rho0", waveSpeed: "norm(v) + sqrt(gamma*abs(P/rho))" },
    mx: { flux: "mx*v + [P, 0]", initial: "rho0*v0[0]" },
    my: { flux: "my*v + [0, P]", initial: "rho0*v0[1]" },
    E: { flux: "(E + P)*v", initial: "P0/(gamma - 1) + rho0*dot(v0, v0)/2" },
  },
  momentum: ["mx", "my"],
  positive: ["rho", "P"],
  save: ["P"],
  presets: {
    sod: SOD,
    riemann: starting(
      quadrants("1", "17/32", "0.8", "1"),
      quadrants("[0.7276, 0]", "[0, 0]", "[0, 0]", "[0, 0.7276]"),
      quadrants("1", "0.4", "1", "1"),
    ),
    step: starting("1.4", "[3, 0]", "1"),
    explosion: starting("if(x^2 + y^2 < 0.4, 1, 0.125)", "[0, 0]", "if(x^2 + y^2 < 0.4, 1, 0.1)"),
  },
});

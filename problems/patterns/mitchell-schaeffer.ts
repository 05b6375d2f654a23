import { defineProblem } from "stipple-pde/plugin";

// Heart tissue with two currents (Mitchell and Schaeffer 2003), in milliseconds and centimetres. v is the voltage, from 0 at rest
// to about 1, and h the gate of the inward current. The stimulus acts within about `width` of its place, once in each period.
export default defineProblem({
  name: "mitchell-schaeffer",
  summary: "Action potentials in heart tissue, with a map of when each point is activated",
  parameters: {
    ...{ D: 0.001, tauIn: 0.3, tauOut: 6, tauOpen: 120, tauClose: 150, vGate: 0.13 },
    ...{ strength: 0.3, onset: 10, duration: 2, period: 1000, width: 0.2 },
  },
  define: {
    place: [0, 0, 0],
    stimulus: "strength*exp(-(norm([x, y, z] - place)/width)^2)*(mod(t - onset, period) < duration)",
  },
  fields: {
    v: { equation: "D*lap(v) + h*v^2*(1 - v)/tauIn - v/tauOut + stimulus", initial: 0 },
    h: { equation: "if(v < vGate, (1 - h)/tauOpen, -h/tauClose)", initial: 1 },
  },
  track: { activation: { first: "v > 0.5" } },
});

import { defineProblem } from "stipple-pde/plugin";

// Swift and Hohenberg (1977). Waves of number k grow at the rate r. With g = 0 they make stripes, and otherwise hexagons.
export default defineProblem({
  name: "swift-hohenberg",
  summary: "Stripes or hexagons of the wavelength 2*pi/k, as in convection",
  parameters: { r: 0.3, g: 0, k: 1 },
  fields: { u: { equation: "(r - 1)*u - 2*lap(u)/k^2 - lap(lap(u))/k^4 + g*u^2 - u^3", initial: "0.1*noise()" } },
});

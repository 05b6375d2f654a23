import { defineProblem } from "stipple-pde/plugin";

// The model of Barrio et al. (1999), with the parameters of Shankar, Wright, Kirby and Fogelson (2015).
// The quadratic term (tau2) favours spots, and the cubic one (tau1) stripes.
const turing = defineProblem({
  name: "turing",
  summary: "Turing spots or stripes, sized for a surface like the unit sphere",
  parameters: { dv: 0.0045, du: "0.516*dv", alpha: 0.899, beta: -0.91, gamma: "-alpha", tau1: 0.02, tau2: 0.2 },
  fields: {
    u: { equation: "du*lap(u) + alpha*u*(1 - tau1*v^2) + v*(1 - tau2*u)", initial: "0.5*noise()" },
    v: { equation: "dv*lap(v) + beta*v + alpha*tau1*u*v^2 + u*(gamma + tau2*v)", initial: "0.5*noise()" },
  },
  presets: {
    spots: {},
    stripes: { parameters: { dv: 0.0021, tau1: 3.5, tau2: 0 } },
  },
});

export default turing;

// As in Shankar, Wright and Narayan (2020). The velocity should have no divergence.
export const advectedTuring = defineProblem({
  name: "advected-turing",
  summary: "Turing spots in a flow",
  parameters: { ...turing.parameters, dv: 0.0021 },
  define: { velocity: "cross(normal, [-cos(pi*t/2), 0, 0])" },
  fields: Object.fromEntries(
    Object.entries(turing.fields).map(([name, own]) => [
      name,
      { ...own, equation: `${own.equation} - dot(velocity, grad(${name}))` },
    ]),
  ),
});

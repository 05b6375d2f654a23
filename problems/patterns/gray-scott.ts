import { defineProblem } from "stipple-pde/plugin";

// Gray and Scott's autocatalysis, in the form that Pearson (1993) mapped. The resting state (1, 0) is stable, so
// patterns need a seed: here, scattered patches of v that cover about a tenth of any shape of unit size.
export default defineProblem({
  name: "gray-scott",
  summary: "Self-replicating spots and mazes, sized for a surface like the unit sphere",
  parameters: { du: 1e-4, dv: "du/2", feed: 0.03, kill: 0.062 },
  define: { patches: "sin(5*x + 1)*sin(5*y + 2)*sin(5*z + 3) > 0.45" },
  fields: {
    u: { equation: "du*lap(u) - u*v^2 + feed*(1 - u)", initial: "1 - 0.5*patches" },
    v: { equation: "dv*lap(v) + u*v^2 - (feed + kill)*v", initial: "(0.25 + 0.02*noise())*patches" },
  },
  presets: {
    spots: {},
    maze: { parameters: { feed: 0.029, kill: 0.057 } },
  },
});

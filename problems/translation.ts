import { defineProblem } from "stipple-pde/plugin";

// As in Tominec and Nazarov (2023), whose bump is rescaled here to end smoothly. Their slots are shown only in a figure.
export default defineProblem({
  name: "translation",
  summary: "A shape slides round a circle in the plane, once per unit of time",
  parameters: { speed: 1, x0: 0.2, y0: 0.2 },
  define: {
    velocity: "speed*[cos(2*pi*t), sin(2*pi*t)]",
    away: "[x - x0, y - y0] - speed*[sin(2*pi*t), 1 - cos(2*pi*t)]/(2*pi)",
    r: "min(1, norm(away)/0.4)",
  },
  fields: { u: { flux: "u*velocity", exact: "(1 - r)^6*(35*r^2 + 18*r + 3)" } },
  presets: {
    bump: {},
    "slotted-cylinder": {
      fields: { u: { exact: "norm(away) < 0.3 and (abs(away[0]) > 0.05 or abs(away[1]) < 0.1)" } },
    },
  },
});

/** A solute that binds to a body, with a solution that is manufactured so that the binding meets its flux. */
export const COUPLED = {
  geometry: { type: "disk" },
  define: {
    flow: "(1 - x^2 - y^2)*cos(t)*[y, -x]",
    c0: "2 + sin(2*x)*cos(y + t)*cos(z)",
    b0: "(c0 + 0.1*dot(grad(c0), normal))/(1 + c0)",
  },
  motion: {
    velocity: "flow",
    bodies: [{ type: "disk", radius: 0.3, center: [0.3, 0], name: "cell" }],
    species: { b: { equation: "c*(1 - b) - b + b*(1 - b)", exact: "b0" } },
  },
  fields: {
    c: {
      equation: "0.1*lap(c) - dot(flow, grad(c))",
      exact: "c0",
      boundary: { cell: { neumann: "(b - c*(1 - b))/0.1" } },
    },
  },
  save: ["b0"],
  manufacture: true,
  time: { end: 0.4 },
  output: { every: 0.4 },
};

export function speciesError(run) {
  const [found, exact] = [run.field("b"), run.field("b0")];
  return Math.max(...Array.from(run.geometry.boundaries.cell, (node) => Math.abs(found[node] - exact[node])));
}

/** A sphere that doubles its radius, and so has its nodes laid anew. u stays z/r, thinned out by the area. */
export const SWELLING = {
  geometry: { type: "sphere", nodes: 200 },
  motion: { velocity: 1 },
  fields: { u: { equation: "0", exact: "(2 + z/(1 + t))/(1 + t)^2" } },
  integrator: { dt: 0.0625 },
  time: { end: 1 },
  output: { every: 0.25 },
};

/** A square hole that crosses a disk. */
export const CROSSING = {
  geometry: { type: "disk", nodes: 500 },
  motion: {
    velocity: "[0.6, 0]",
    bodies: [{ type: "rectangle", min: [-0.5, -0.2], max: [-0.1, 0.2], name: "block" }],
    species: { age: { equation: "u - x", initial: 0 } },
  },
  fields: { u: { equation: "1 + lap(u)", exact: "x + t", boundary: { all: { dirichlet: "exact" } } } },
  integrator: { dt: 0.0625 },
  time: { end: 1 },
  output: { every: 0.25 },
};

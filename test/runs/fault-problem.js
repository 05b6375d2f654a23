/** A run of two frames, small enough to be done once for each of its file-system calls. */
export const DECAY = {
  geometry: { type: "interval", nodes: 20 },
  fields: { u: { equation: "-u", initial: "1 + x" } },
  operator: { type: "rbf-fd", order: 2 },
  integrator: { type: "sbdf2", dt: 0.25 },
  time: { end: 0.5 },
  output: { every: 0.5 },
};

/** Resuming adds a third frame. */
export const UNTIL = 1;

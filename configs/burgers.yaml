# Three shocks and a fan, with an exact solution.
geometry: { type: rectangle, nodes: 20000 }
problem: burgers
time: { end: 0.5 }

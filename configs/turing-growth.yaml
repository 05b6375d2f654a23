# Turing spots on a shape that grows, and fastest where they are.
geometry: { type: sphere, nodes: 1200, radius: 0.55 }
problem: turing
motion: { velocity: 0.0008 + 0.00004*u - 0.00002*curvature }
time: { end: 250 }

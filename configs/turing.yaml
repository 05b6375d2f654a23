# Turing spots grow out of noise on the unit sphere.
geometry: { type: sphere, nodes: 10000 }
problem: turing
time: { end: 600 }

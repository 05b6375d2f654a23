# A pair of spiral waves on a sphere.
geometry: { type: sphere, nodes: 12000, radius: 1.5 }
problem: fitzhugh-nagumo
time: { end: 20 }

# Turing spots on a red blood cell (Shankar, Wright, Kirby and Fogelson 2015). For stripes: --set problem.preset=stripes
geometry: { type: red-blood-cell, nodes: 6000 }
problem: turing
time: { end: 800 }

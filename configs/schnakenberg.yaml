# Turing spots on a torus.
geometry: { type: torus, nodes: 5000 }
problem: schnakenberg
time: { end: 1.5 }

# Two blobs follow a (3, 2) knot round a torus (Shankar, Wright and Narayan 2020).
geometry: { type: torus, nodes: 5400 }
problem: torus-knot
time: { end: 2*pi }

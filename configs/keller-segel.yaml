# Cells gather into spots, from a nearly even start.
geometry: { type: sphere, radius: 8, nodes: 3000 }
problem: keller-segel
time: { end: 40 }

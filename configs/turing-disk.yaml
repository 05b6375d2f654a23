# Turing spots in an insulated disk.
geometry: { type: disk, radius: 2, nodes: 6000 }
problem: turing
time: { end: 600 }

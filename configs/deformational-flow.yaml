# Two blobs are drawn out into filaments, and brought back (Nair and Lauritzen 2010). Only the end is known exactly.
geometry: { type: sphere, nodes: 10242 }
problem: deformational-flow
time: { end: 5 }

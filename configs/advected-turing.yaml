# Turing spots form in a flow that swings to and fro round a red blood cell (Shankar, Wright and Narayan 2020).
geometry: { type: red-blood-cell, nodes: 4000 }
problem: advected-turing
time: { end: 800 }

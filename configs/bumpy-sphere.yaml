# Turing stripes on a bumpy sphere (Shankar, Wright, Kirby and Fogelson 2015). For spots: --set problem.preset=spots
geometry: { type: bumpy-sphere, nodes: 8000 }
problem: { type: turing, preset: stripes }
time: { end: 3000 }

# The same model with a strong cubic term makes stripes.
geometry: { type: sphere, nodes: 6000 }
problem: { type: turing, preset: stripes }
time: { end: 3000 }

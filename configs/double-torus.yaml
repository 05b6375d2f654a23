# Turing spots on a double torus (Shankar, Narayan and Kirby 2018).
# For stripes: --set problem.preset=stripes --set parameters.dv=8.87e-4 --set time.end=6000
geometry: { type: double-torus, nodes: 8000 }
problem: turing
parameters: { dv: 0.0021 }
time: { end: 700 }

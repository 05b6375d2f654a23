# A layer of tracer in a Hadley-like circulation, which undoes itself in a day. Look at it with --slice y --time 0.5
# The paper's coarsest case has 12100 nodes on 30 levels.
geometry: { type: spherical-shell, nodes: 2500, levels: levels, inner: 2 + 0.5/levels, outer: 3 - 0.5/levels }
problem: hadley
parameters: { levels: 24 }
operator: { type: rbf-fd, degree: 5, stencil: 55, kernel: { power: 3 } }
stabilizers: []
integrator: { type: rk4, dt: 1/48 }
time: { end: 1 }
output: { every: 1/12 }

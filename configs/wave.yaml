# A pulse at one focus of an elliptic drum comes together again at the other, after the time 2.
geometry: { type: implicit-domain, levelSet: x^2 + y^2/0.75 - 1, bounds: [-1.1, 1.1], nodes: 2500 }
problem: wave
fields: { u: { boundary: { all: { dirichlet: 0 } } } }
save: [energy]
time: { end: 1.6 }

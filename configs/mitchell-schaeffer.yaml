# One beat on a ring of heart tissue. The field `activation` holds the time at which the wave reaches each node.
geometry: { type: torus, nodes: 6000 }
problem: mitchell-schaeffer
parameters: { D: 0.003 }
define: { place: [4/3, 0, 0] }
time: { end: 100 }

# Two spirals wind up from the zeros of the amplitude, one at each end of the x axis.
geometry: { type: sphere, radius: 20, nodes: 4000 }
problem: ginzburg-landau
fields: { A: { initial: (y + i*z)/20 } }
time: { end: 100 }

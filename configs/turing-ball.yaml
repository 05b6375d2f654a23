# Turing spots in an insulated ball.
geometry: { type: ball, nodes: 5000 }
problem: turing
time: { end: 400 }

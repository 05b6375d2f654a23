# Two shocks and two contacts meet (case 12 of Lax and Liu 1998).
geometry: { type: rectangle, nodes: 40000 }
problem: { type: euler, preset: riemann }
boundary: { left: inflow, bottom: inflow, all: slip }
time: { end: 0.25 }

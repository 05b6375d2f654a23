# A smooth bump slides round a circle. Residual viscosity leaves it alone (Tominec and Nazarov 2023).
geometry: { type: polar, radius: 1 + (sin(7*theta) + sin(theta))/10, nodes: 8000 }
problem: translation
stabilizers: [hyperviscosity, residual-viscosity]
time: { end: 1 }

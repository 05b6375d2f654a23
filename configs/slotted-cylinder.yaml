# A shape with sharp edges slides round a circle (Tominec and Nazarov 2023).
geometry: { type: polar, radius: 1 + (sin(7*theta) + sin(theta))/10, nodes: 30000 }
problem: { type: translation, preset: slotted-cylinder }
stabilizers: [hyperviscosity, { type: residual-viscosity, save: true }]
time: { end: 1 }

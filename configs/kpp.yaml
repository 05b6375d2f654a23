# A flux that is not convex winds a disk up into a spiral shock.
geometry: { type: rectangle, min: [-2, -2.5], max: [2, 1.5], nodes: 40000 }
problem: kpp
time: { end: 1 }

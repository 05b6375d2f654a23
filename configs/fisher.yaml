# A population spreads from one corner, round a lake. The field `arrival` holds the time at which it reaches each node.
geometry: { type: rectangle, max: [40, 24], nodes: 3000, holes: [{ type: disk, center: [18, 11], radius: 6 }] }
problem: fisher
time: { end: 40, until: integral(u < 0.5) <= 0 }

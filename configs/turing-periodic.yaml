# Turing stripes on a square whose opposite sides are joined.
geometry: { type: rectangle, max: [3, 3], periodic: [x, y], nodes: 6000 }
problem: { type: turing, preset: stripes }
time: { end: 2000 }

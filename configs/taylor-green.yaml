# Vortices that fade without changing their shape, so that velocity and pressure are known exactly.
geometry: { type: rectangle, max: [2*pi, 2*pi], periodic: true, nodes: 800 }
problem: { type: navier-stokes, preset: taylor-green }
parameters: { nu: 0.1 }
time: { end: 2 }

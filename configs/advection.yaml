# A blob is carried once round the sphere, over both poles.
geometry: { type: sphere, nodes: 4096 }
problem: advection
define:
  velocity: "[-z, 0, x]"
fields:
  u:
    exact: exp(-5*((x - cos(t))^2 + y^2 + (z - sin(t))^2))
time: { end: 2*pi }

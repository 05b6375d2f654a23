# A manufactured solution in a flow that winds round a torus. To see the order:
#   stipple converge advection-diffusion.yaml --nodes 2000,4000,8000
geometry: { type: torus, nodes: 4000 }
problem: advection-diffusion
parameters: { nu: 0.1 }
define:
  around: "[-y, x, 0]"
  velocity: around + 0.5*cross(normal, around)
fields:
  u:
    exact: exp(-t)*sin(2*x + t)*cos(y) + cos(3*z)
manufacture: true
time: { end: 0.5 }

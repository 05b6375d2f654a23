# A spherical harmonic of degree 4 decays at the rate 4*5 = 20.
geometry: { type: sphere, nodes: 4096 }
problem: heat
fields:
  u:
    exact: exp(-20*nu*t)*(x^2 - 3*y^2)*x*z
time: { end: 0.05 }

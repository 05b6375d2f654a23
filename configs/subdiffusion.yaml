# Heat with a time derivative of order 1/2. A harmonic decays like Mittag-Leffler's function, which for this order is
# exp(s^2) erfc(s) with s = 2 sqrt(t).
geometry: { type: sphere, nodes: 4000 }
fields:
  u:
    caputo: 0.5
    equation: lap(u)
    exact: exp(4*t)*(1 - erf(2*sqrt(t)))*z
integrator: { dt: 0.01 }
time: { end: 1 }

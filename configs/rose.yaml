# Heat on a closed curve (Bayona, Petras, Piret and Ruuth).
geometry: { type: curve, radius: 2 + 0.4*cos(5*theta), nodes: 600 }
fields:
  u:
    equation: lap(u)
    exact: exp(-t)*sin(pi*x)*cos(pi*y)
manufacture: true
operator: constant-along-normal
time: { end: 0.5 }

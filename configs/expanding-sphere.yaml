# Heat on a sphere whose radius grows from 1 to 1.25 (Bayona, Petras, Piret and Ruuth).
geometry: { type: sphere, nodes: 700 }
motion: { velocity: 0.5 }
define: { r: 1 + t/2 }
fields:
  u:
    equation: lap(u) + (2/r + 6/r^2 - 6)*exp(-6*t)*x*y
    exact: exp(-6*t)*x*y
time: { end: 0.5 }
output: { every: 0.1 }

# Nearly flat Gaussians, whose weights come from a stable basis (Fornberg, Lehto and Powell 2013).
geometry: { type: rectangle, periodic: [x, y], nodes: 2000 }
fields:
  u:
    equation: lap(u)
    exact: exp(-8*pi^2*t)*sin(2*pi*x)*cos(2*pi*y)
operator: { type: rbf-fd, stencil: 36, kernel: { type: gaussian, shape: 1e-4 } }
time: { end: 0.02 }

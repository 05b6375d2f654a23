# Nearly flat Gaussians, whose weights come from a stable basis (Fornberg, Lehto and Powell 2013).
# On nodes near a hexagonal lattice, a stencil must hold whole rings: 19, 31 or 37 nodes.
geometry: { type: rectangle, periodic: [x, y], nodes: 2000 }
fields:
  u:
    equation: lap(u)
    exact: exp(-8*pi^2*t)*sin(2*pi*x)*cos(2*pi*y)
operator: { type: rbf-fd, stencil: 31, kernel: { type: gaussian, shape: 1e-4 } }
time: { end: 0.02 }

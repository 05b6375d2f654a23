# Heat with a given flux, on stencils that each serve many nodes (Shankar 2017).
geometry: { type: disk, nodes: 4000 }
fields:
  u:
    equation: lap(u)
    exact: 1 + sin(pi*x)*cos(pi*y)*exp(-pi*t)
    boundary: { outer: { neumann: exact } }
manufacture: true
operator: { type: rbf-fd, degree: 6, stencil: 70, overlap: 0.5 }
integrator: { type: sbdf4, dt: 0.001 }
time: { end: 0.2 }

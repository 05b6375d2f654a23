# Poisson's equation in the disk (Bayona, Flyer, Fornberg and Barnett 2017).
geometry: { type: disk, nodes: 5911 }
fields:
  u:
    equation: lap(u) + 200*sin(10*(x + y))
    exact: sin(10*(x + y))
    boundary: { outer: { dirichlet: exact } }
operator: { order: 6 }
steady: true

# Heat on random nodes, with a Robin condition at the edge (Chen, Jiang, Li and Yan 2026).
# The lowest eigenvalue is -0.7055983: stipple check hemisphere.yaml --eigenvalues 4
geometry: { type: hemisphere, nodes: 6400, sampling: random }
fields:
  u:
    equation: 0.1*lap(u)
    exact: exp(-t)*sin(x)*cos(y)
    boundary: { edge: { robin: { a: 1, b: 1, value: exact } } }
manufacture: true
operator: tangent-qp
time: { end: 0.05 }

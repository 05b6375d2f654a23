# Poisson's equation on a lattice that ignores the boundary (Lawrence 2024).
geometry: { type: rectangle, nodes: 2900, sampling: background }
operator: unfitted
fields:
  u:
    equation: lap(u)
    exact: sin(x*y)^3 + log(x^2 + y + 1)
    boundary: { all: { dirichlet: exact } }
manufacture: true
steady: true

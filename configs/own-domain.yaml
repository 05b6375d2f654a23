# Poisson's equation on a domain of your own, which own-domain.ts defines and whose sides it names.
plugins: [./own-domain.ts]
geometry: { type: stadium, length: 2, radius: 1, nodes: 1000 }
fields:
  u:
    equation: lap(u) + 5*sin(2*x + 1)*cos(y)
    exact: sin(2*x + 1)*cos(y)
    boundary:
      left: { dirichlet: exact }
      right: { dirichlet: exact }
      bottom: { neumann: exact }
      top: { neumann: exact }
steady: true

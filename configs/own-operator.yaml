# An operator of your own. Edit own-operator.ts, then: stipple run own-operator.yaml --force
plugins: [./own-operator.ts]
operator: { type: own-rbf-fd, degree: 4 }
geometry: { type: disk, nodes: 1000 }
fields:
  u:
    equation: lap(u) + 13*sin(3*x)*cos(2*y)
    exact: sin(3*x)*cos(2*y)
    boundary: { outer: { dirichlet: exact } }
steady: true

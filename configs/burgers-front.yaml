# A travelling front of the viscous Burgers equation, on an interval.
geometry: { type: interval, min: -1, max: 1, nodes: 300 }
parameters: { nu: 0.02 }
fields:
  u:
    equation: nu*lap(u) - u*dx(u)
    exact: 1/(1 + exp((x + 0.5 - t/2)/(2*nu)))
    boundary: { all: { dirichlet: exact } }
time: { end: 2 }

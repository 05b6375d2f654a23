# A manufactured solution in a rotating flow. Try another operator: --set operator=least-squares
geometry: { type: annulus, inner: 0.5, outer: 1, nodes: 4000 }
parameters: { nu: 0.01 }
define: { w: "[-y, x]" }
fields:
  u:
    equation: nu*lap(u) - dot(w, grad(u))
    exact: exp(-t)*sin(2*x)*cos(y)
    boundary:
      inner: { dirichlet: exact }
      outer: { neumann: exact }
manufacture: true
time: { end: 1 }

# Two vortices merge. The stream function is steady: it follows the vorticity at once.
geometry: { type: disk, nodes: 5000 }
parameters: { nu: 0.0005 }
fields:
  omega:
    equation: nu*lap(omega) - dot(curl(psi), grad(omega))
    initial: 5*(exp(-40*((x - 0.25)^2 + y^2)) + exp(-40*((x + 0.25)^2 + y^2)))
    boundary: { outer: { dirichlet: 0 } }
  psi:
    steady: true
    equation: lap(psi) + omega
    boundary: { outer: { dirichlet: 0 } }
time: { end: 12 }

# The stream function of the flow in a square whose lid slides to the right.
geometry:
  type: rectangle
  nodes: 6000
  spacing: 1 + 24*x*(1 - x)*y*(1 - y)
parameters: { Re: 1000 }
fields:
  psi:
    equation: -lap(lap(psi)) + Re*dot([dy(psi), -dx(psi)], grad(lap(psi)))
    initial: 0
    boundary:
      top: [{ dirichlet: 0 }, { neumann: 1 }]
      all: [{ dirichlet: 0 }, { neumann: 0 }]
steady: true

# Two materials meet at the equator, where the value and the flux jump (Chen, Jiang, Li and Yan 2026).
geometry: { type: sphere, radius: 0.5, nodes: 16000, cut: z }
define:
  c: if(side > 0, 1, 10)
  solution: x*y*if(side > 0, sin(4*pi*z), cos(4*pi*z))
  # Here the jumps are those of the solution; put your own in their place.
  valueJump: solution - across(solution)
  fluxJump: c*dot(conormal, grad(solution)) + across(c*dot(conormal, grad(solution)))
fields:
  u:
    equation: div(c*grad(u)) - u
    exact: solution
    boundary:
      plus: { dirichlet: across(u) + valueJump }
      minus: { neumann: "(fluxJump - across(c*dot(conormal, grad(u))))/c" }
manufacture: true
steady: true

# Two ellipses are swept round a disk while a solute is carried and diffuses (Shankar, Wright and Fogelson 2021).
geometry: { type: disk, nodes: 1850 }
parameters: { nu: 1 }
define:
  flow: sin(pi*(x^2 + y^2))*sin(pi*t)*[y, -x]
motion:
  velocity: flow
  bodies:
    - { type: polar, center: [0, -0.5], radius: 0.4/sqrt(1 + 3*sin(theta)^2) }
    - { type: polar, radius: 0.2/sqrt(1 + 3*cos(theta)^2) }
fields:
  c:
    equation: nu*lap(c) - dot(flow, grad(c))
    exact: 1 + sin(pi*x)*cos(pi*y)*sin(pi*t)
manufacture: true
integrator: { dt: 0.5/28 }
time: { end: 0.5 }
output: { every: 0.125 }

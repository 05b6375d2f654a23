# An elliptic equation between two wavy curves (Bayona, Flyer, Fornberg and Barnett 2017).
geometry:
  type: polar
  radius: 1 + 0.2*cos(theta) + 0.15*sin(4*theta)
  holes: [{ type: polar, radius: 0.3 + 0.1*sin(theta) + 0.15*sin(5*theta) }]
  nodes: 8000
define:
  drift: "[exp(-y^2 + cos(4*pi*x)*sin(3*pi*y)), -y*sin(4*pi*x)]"
fields:
  u:
    equation: lap(u) + cos(10*pi*y)*dx(dy(u)) + dot(drift, grad(u)) + x^2*y*u
    exact: sin(2*pi*y^2 + 3*pi*x) - cos(pi*y - 2*pi*x^2)
    boundary: { all: { dirichlet: exact } }
manufacture: true
operator: { order: 6 }
steady: true

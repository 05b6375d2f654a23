# Poisson's equation with mixed conditions, by least-squares RBF-FD (Tominec, Larsson and Heryudono 2021).
geometry: { type: polar, radius: 1 + (sin(7*theta) + sin(theta))/10, nodes: 2000 }
fields:
  u:
    equation: lap(u)
    exact: sin(2*(x - 0.1)^2)*cos((x - 0.3)^2) + sin(2*(y - 0.5)^2)^2/(1 + 2*x^2 + y^2)
    boundary:
      # The value is given on the lower half, and the slope on the upper.
      outer: { robin: { a: y < 0, b: y >= 0, value: exact } }
manufacture: true
operator: { type: least-squares, degree: 5 }
steady: true

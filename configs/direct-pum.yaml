# Franke's function with mixed conditions, by the direct partition of unity method (Mirzaei 2021).
geometry: { type: polar, radius: 0.7 + 0.12*(sin(6*theta) + sin(3*theta)), nodes: 2705 }
fields:
  u:
    equation: lap(u)
    exact: >-
      0.75*exp(-((9*x - 2)^2 + (9*y - 2)^2)/4) + 0.75*exp(-(9*x + 1)^2/49 - (9*y + 1)/10) +
      0.5*exp(-((9*x - 7)^2 + (9*y - 3)^2)/4) - 0.2*exp(-(9*x - 4)^2 - (9*y - 7)^2)
    boundary:
      # The value is given on the lower half, and the slope on the upper.
      outer: { robin: { a: y < 0, b: y >= 0, value: exact } }
manufacture: true
operator: { type: direct-pum, degree: 4, kernel: { type: phs, power: 8 } }
steady: true

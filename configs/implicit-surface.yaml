# Turing spots on a surface that is given by a formula: a rounded cube with a hole through each face.
geometry:
  type: implicit-surface
  levelSet: x^4 - 5*x^2 + y^4 - 5*y^2 + z^4 - 5*z^2 + 10.5
  bounds: [-3, 3]
  nodes: 8000
  normalize: true
  scale: 1.5
problem: turing
time: { end: 400 }

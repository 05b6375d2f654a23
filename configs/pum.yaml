# Runge's function, by the least-squares partition of unity method (Larsson, Shcherbakov and Heryudono 2017).
# Each of the 400 patches has 28 nodes of its own. The geometry's nodes are where the equation is asked to hold:
# three for each unknown. With half as many, the error ranges from 1e-2 to 3e-2 with the seed.
geometry: { type: rectangle, min: [-2, -2], max: [2, 2], nodes: 33600 }
fields:
  u:
    equation: lap(u)
    exact: 1/(25*x^2 + 25*y^2 + 1)
    boundary: { all: { dirichlet: exact } }
manufacture: true
operator: { type: pum, layout: patch, box: 0.2, stencil: 28, kernel: { type: gaussian, shape: 4 } }
steady: true

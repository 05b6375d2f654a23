# A cosine bell is carried once over the poles (Gunderman, Flyer and Fornberg 2020).
geometry: { type: sphere, nodes: 9604 }
problem: { type: advection, preset: cosine-bell }
operator: { type: rbf-fd, degree: 5, stencil: 55, kernel: { power: 3 } }
stabilizers: []
integrator: { type: rk4, dt: 2*pi/1000 }
time: { end: 2*pi }

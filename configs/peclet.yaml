# Forced advection-diffusion, with the methods of Shankar, Wright and Narayan (2020). Try --set parameters.Pe=1
geometry: { type: sphere, nodes: 2562 }
problem: advection-diffusion
parameters: { Pe: 100, nu: 1/Pe }
fields:
  u:
    exact: 1 + 0.75*sqrt(35/(2*pi))*(x^2 - 3*y^2)*x*z*sin(t)
manufacture: true
operator: { type: loi, degree: 3 }
stabilizers: [{ type: hyperviscosity, rule: automatic }]
integrator: { type: sbdf4, dt: pi/500 }
time: { end: pi/2 }

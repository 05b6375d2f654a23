# Heat in the ball (Shankar 2017). To look inside: stipple render output/heat-ball.h5 --slice z=0.5
geometry: { type: ball, nodes: 4000 }
fields:
  u:
    equation: lap(u)
    exact: 1 + sin(pi*x)*cos(pi*y)*sin(pi*z)*exp(-pi*t)
    boundary: { outer: { dirichlet: exact } }
manufacture: true
time: { end: 0.2 }

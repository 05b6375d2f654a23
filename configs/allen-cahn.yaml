# A star rounds off as it shrinks. Whatever its shape, it loses area at the rate 2 pi.
geometry: { type: disk, nodes: 4000 }
problem: allen-cahn
parameters: { width: 0.03 }
fields: { u: { initial: "tanh((0.65 + 0.2*cos(5*atan2(y, x)) - sqrt(x^2 + y^2))/(sqrt(2)*width))" } }
time: { end: 0.02 }

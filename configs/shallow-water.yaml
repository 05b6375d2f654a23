# Williamson's second test: a flow in balance across both poles, which should stay as it is.
geometry: { type: sphere, radius: a, nodes: 2500 }
problem: { type: shallow-water, preset: zonal }
parameters: { tilt: pi/2 - 0.05 }
time: { end: 5*day }

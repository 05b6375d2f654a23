# Williamson's sixth test: a wave with four crests, which drifts east by about 11 degrees a day.
geometry: { type: sphere, radius: a, nodes: 3000 }
problem: { type: shallow-water, preset: rossby-haurwitz }
time: { end: 4*day }

# Galewsky's jet rolls up into vortices by the sixth day. See them with
#   stipple render output/jet.h5 --field vorticity --projection equirectangular
geometry: { type: sphere, radius: a, nodes: 16000 }
problem: { type: shallow-water, preset: jet }
time: { end: 6*day }
output: { every: day/2 }

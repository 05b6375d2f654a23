# Stripes of the wavelength 2 pi grow from noise.
geometry: { type: sphere, radius: 15, nodes: 4000 }
problem: swift-hohenberg
time: { end: 150 }

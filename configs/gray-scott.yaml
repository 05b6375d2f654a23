# Spots divide until they fill the sphere. Try the preset "maze".
geometry: { type: sphere, nodes: 16000 }
problem: { type: gray-scott, preset: spots }
time: { end: 3000 }

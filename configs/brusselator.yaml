# A problem of your own. Edit brusselator.ts, then: stipple run brusselator.yaml --force
geometry: { type: sphere, nodes: 6000 } # or { file: my-mesh.obj, normalize: true }
problem: ./brusselator.ts
parameters: { b: 3 } # overrides the problem's defaults
time: { end: 40 }

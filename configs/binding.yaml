# A solute binds to a cell that a vortex carries round and shears.
geometry: { type: disk, nodes: 1500 }
parameters: { nu: 0.02, kon: 1, koff: 0.1 }
define:
  flow: (1 - x^2 - y^2)*[-y, x]
  uptake: kon*c*(1 - bound) - koff*bound
motion:
  velocity: flow
  bodies: [{ type: disk, radius: 0.2, center: [0.45, 0], name: cell }]
  species:
    bound: { equation: uptake, initial: 0 }
fields:
  c:
    equation: nu*lap(c) - dot(flow, grad(c))
    initial: 1
    boundary: { cell: { neumann: -uptake/nu } }
time: { end: 2 }

# A flow at Mach 3 meets a step (Woodward and Colella 1984).
geometry:
  type: polygon
  vertices: [[0, 0], [0.6, 0], [0.6, 0.2], [3, 0.2], [3, 1], [0, 1]]
  sides: [wall, wall, wall, right, wall, left]
  nodes: 8000
  spacing: "1" # even nodes: finer ones at the corner of the step would shorten every time step
problem: { type: euler, preset: step }
boundary: { left: inflow, right: outflow, wall: slip }
time: { end: 4 }

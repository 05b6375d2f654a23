# Heat enters an L through its foot, and goes round a block that hardly conducts. No other side lets any through.
geometry:
  type: polygon
  vertices: [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]
  sides: [wall, foot, wall, wall, wall, wall]
  nodes: 2000
define:
  k: if(abs(x - 0.8) < 0.15 and abs(y - 0.5) < 0.3, 0.01, 1)
fields:
  T:
    equation: div(k*grad(T))
    initial: 0
    boundary: { foot: { influx: 1 } }
time: { end: 2 }

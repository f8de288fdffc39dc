# An and Zhou, Figs. 6 and 7. The paper gives no starts; these are type 1 of its cyclic game.
name: homogeneous robots on G2
graph:
  nodes: [1, 2, 3]
  edges: [[1, 2], [2, 3], [3, 1]]
threshold: 0.25
red: [0.7, 0.1, 0.2]
blue: [0.2, 0.2, 0.6]

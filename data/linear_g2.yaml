# An and Zhou describe linear robots in Section IV-A but give no instance. This one has the starts
# of their cyclic game, with 1 of type 1 worth 2 of type 2, or 4 of type 3.
name: linear robots on G2
graph:
  nodes: [1, 2, 3]
  edges: [[1, 2], [2, 3], [3, 1]]
robots:
  kind: linear
  intrinsic: [[1, 2, 4], [0.5, 1, 2], [0.25, 0.5, 1]]
threshold: 0.25
red: [[0.7, 0.1, 0.2], [0.4, 0.4, 0.2], [0.3, 0.1, 0.6]]
blue: [[0.2, 0.2, 0.6], [0.35, 0.15, 0.5], [0.4, 0.2, 0.4]]

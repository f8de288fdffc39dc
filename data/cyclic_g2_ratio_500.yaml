# An and Zhou, Fig. 12.
name: cyclic robots on G2, ratios 500
graph:
  nodes: [1, 2, 3]
  edges: [[1, 2], [2, 3], [3, 1]]
robots:
  kind: cyclic
  ratios: [500, 500, 500]
threshold: 0.25
red: [[0.7, 0.1, 0.2], [0.4, 0.4, 0.2], [0.3, 0.1, 0.6]]
blue: [[0.2, 0.2, 0.6], [0.35, 0.15, 0.5], [0.4, 0.2, 0.4]]

# Fig. 9, if each edge is read the other way.
name: G2 with reversed edges
graph:
  nodes: [1, 2, 3]
  edges: [[2, 1], [3, 2], [1, 3]]
robots:
  kind: cyclic
  ratios: [2, 2, 2]
threshold: 0.25
red: [[0.7, 0.1, 0.2], [0.4, 0.4, 0.2], [0.3, 0.1, 0.6]]
blue: [[0.2, 0.2, 0.6], [0.35, 0.15, 0.5], [0.4, 0.2, 0.4]]

# Fig. 9, if a row of the printed starts is a site and a column a type.
name: G2 with transposed starts
graph:
  nodes: [1, 2, 3]
  edges: [[1, 2], [2, 3], [3, 1]]
robots:
  kind: cyclic
  ratios: [2, 2, 2]
threshold: 0.25
red: [[0.7, 0.4, 0.3], [0.1, 0.4, 0.1], [0.2, 0.2, 0.6]]
blue: [[0.2, 0.35, 0.4], [0.2, 0.15, 0.2], [0.6, 0.5, 0.4]]

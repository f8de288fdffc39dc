# Fig. 9, if type 2 beats type 1, and so on. With equal ratios, that swaps types 2 and 3.
name: G2 with reversed dominance
graph:
  nodes: [1, 2, 3]
  edges: [[1, 2], [2, 3], [3, 1]]
robots:
  kind: cyclic
  ratios: [2, 2, 2]
threshold: 0.25
red: [[0.7, 0.1, 0.2], [0.3, 0.1, 0.6], [0.4, 0.4, 0.2]]
blue: [[0.2, 0.2, 0.6], [0.4, 0.2, 0.4], [0.35, 0.15, 0.5]]

# An and Zhou, Figs. 1 and 2b, on the map of example_step.yaml.
name: three robot types
graph:
  nodes: [1, 2, 3, 4, 5]
  edges: [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1], [1, 4]]
  directed: false
robots:
  kind: cyclic
  ratios: [2, 2, 2]
  whole: true
threshold: 1
red: [[3, 1, 0, 0, 1], [2, 3, 0, 0, 0], [1, 0, 2, 2, 0]]
blue: [[1, 1, 0, 1, 2], [2, 2, 0, 1, 0], [1, 0, 0, 3, 1]]

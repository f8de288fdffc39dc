# An and Zhou, Fig. 2a. The edges are our choice: a ring, and the chord that red's move needs.
name: one step
graph:
  nodes: [1, 2, 3, 4, 5]
  edges: [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1], [1, 4]]
  directed: false
robots:
  whole: true
threshold: 1
red: [1, 0, 2, 2, 0]
blue: [1, 0, 1, 2, 1]

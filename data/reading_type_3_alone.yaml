# Fig. 9, if eq. 27 scores each type separately: the game of type 3.
name: type 3 alone on G2
graph:
  nodes: [1, 2, 3]
  edges: [[1, 2], [2, 3], [3, 1]]
threshold: 0.25
red: [0.3, 0.1, 0.6]
blue: [0.4, 0.2, 0.4]

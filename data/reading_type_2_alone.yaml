# Fig. 9, if eq. 27 scores each type separately: the game of type 2.
name: type 2 alone on G2
graph:
  nodes: [1, 2, 3]
  edges: [[1, 2], [2, 3], [3, 1]]
threshold: 0.25
red: [0.4, 0.4, 0.2]
blue: [0.35, 0.15, 0.5]

name: every part of format 1
graph:
  nodes: [NO, 01, 3, [4, east]]
  edges: [[NO, 01, 2], [01, 3, 1.5], [3, [4, east], 4]]
  directed: false
  stay: true
  positions: [[0, 0], [1, 0], [1, 1], []]
robots: {kind: linear, strengths: [1, 2.5], whole: true}
threshold: 3/2
weights: {NO: 2}
red: [{NO: 2}, [0, 1, 0, 0]]
blue: [[0, 0, 2, 1], {01: 1}]
movement:
  - {type: 1, speed: 3.5}
  - {side: blue, type: 2, hops: 2, graph: {edges: [[01, 3], [3, NO]]}}

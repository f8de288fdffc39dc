graph:
  nodes: [0, 1, 2]
  edges:
  - [0, 1]
  - [1, 2]
  - [2, 0]
  directed: true
  stay: true
robots: {kind: homogeneous, whole: false}
threshold: 1.5
weights: [1.0, 1.0, 1.0]
red:
- [3.0, 1.0, 0.0]
blue:
- [0.0, 2.0, 2.0]

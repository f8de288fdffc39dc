# Try: blotto check town.yaml, and then: blotto solve town.yaml
graph: {file: roads.csv, directed: false}
robots:
  kind: linear
  strengths: {ground: 2, air: 1}  # a ground robot counts as two aircraft
  whole: true
threshold: 4                      # the lead in strength that wins a site outright
weights: sites.csv
red: sites.csv
blue: sites.csv
movement:
  - {type: air, speed: 9}         # aircraft cover a length of 9; the others follow one edge

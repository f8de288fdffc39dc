"""What makes the method `auto` fast. The paper's algorithm and the model use none of it.

`loop` alternates `subgame/`, `search/` and `proofs/` as the `schedule` says. `toolkits` is the one
table of which game gets which.
"""

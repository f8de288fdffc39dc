"""Watched steps: a zero-sum Markov game (Shapley, 1953) with a finite horizon.

A **formation** is where one side's robots are, those on long edges too. A **position** is a step
and a formation for each side. Its matrix game is a submatrix of the next step's table.

| Files | Job |
| --- | --- |
| `moves`, `formations`, `adjacency`, `size` | A robot's moves; a fleet's; the limits on them |
| `rewards`, `markov_game`, `tables` | What a step pays; the listed game; what a result holds |
| `simplex`, `double_oracle`, `exact`, `matrix_games` | One position's matrix game |
| `pure_bounds`, `sweep`, `induction`, `checking` | All positions: solving, and proving again |
| `positions`, `lawful`, `routes`, `policies` | One position: its arrays, moves, orders and mix |
| `players`, `replies`, `plays`, `expectations` | Any policy: its worst case, and play |

A bound rests on the lists of formations and moves, and on exact replies to a mix in each position.
The simplex method that finds the mixes needs no trust.
"""

"""Playing to win the match, or to reach a total. The payoff is then no sum over sites, and a best
response is NP-hard (Behnezhad and others, "From battlefields to elections", 2018).

`game` offers it to the tuned double oracle, through `solvers/interface.py`, and `schedule` divides
the time. `symmetry` finds equal sites, and `orbits` makes strategies of them. `payoffs` has what
two mixes give, and `pairs` works that out for long ones.

`oracle` answers one side's `problem`, whose `terms` are small integers in one of `units`.
`annealing` searches the flows of `cycles`. `tree` is the branch and bound, `relaxation` bounds its
nodes, and `proof` decides how far it can get. Against a short mix, `wait_and_see` may do better.

A bound must trust `problem`, `terms`, `cycles`, `relaxation`, `tree`, `symmetry`, `wait_and_see`
and `proof`.
"""

"""The proof for cyclic robots. docs/proofs.md gives the argument.

`tables` bounds each site's payoff on a lattice, `convolution` maximises the tables' sum over a
`tree` of sites, `branching` restores the constraints that the tree misses, and `proof` refines the
lattice until the bound is good enough. `prices` is the fallback for large maps.
"""

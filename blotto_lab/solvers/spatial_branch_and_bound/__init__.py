"""Spatial branch and bound, for three types on small maps.

A table on a grid overestimates each site's payoff. Max-plus convolution over a tree of sites
maximises the tables' sum, and branching restores the cuts that the tree misses and refines the
grid. For the framework, see Horst and Tuy, "Global Optimization: Deterministic Approaches",
Springer, 1990. The bound by rounding flows to a grid is our own derivation, in docs/proofs.md.

A bound rests on `tables`, `table_cache`, `convolution`, `last_site`, `parts` and `branching`, on
the limits in `grid`, `tree`, `tightening` and `compiled.circulation`, and on the overestimator. The
choice of a tree, a grid, a cut or a branching rule only steers the search. So does `prover`, except
that it refuses other games, keeps `last_site` to three sites, and adds the allowance for rounding.
"""

"""Lagrangian relaxation (Geoffrion, "Lagrangean relaxation for integer programming", 1974): the
first bound of any sum over sites, for any rule, types, ranges and steps.

A price for each type at each site parts the sites from the moves. Whatever the prices, no plan
earns more than the sites' greatest profits and the robots' dearest routes. A bound must trust the
`cells`, the `routes` and their sum in `prover`. `tatonnement` and `linear_program` only suggest
the prices.
"""

"""Particles: good mixes on large maps, at a cost that is linear in the map.

The payoff depends only on what each site is likely to hold. So a side keeps a `population` of
equally likely allocations on a `grid` of amounts, and `moves` them site by site up the gradient
against a rival. That plays `hedge` (Freund and Schapire, "Adaptive Game Playing Using
Multiplicative Weights", Games and Economic Behavior, 1999) within what a proof allows it:
`by_messages` of dual decomposition, or `by_prices` where those are too dear. `training` alternates
the two, `by_case` if a start is hidden. `payoffs` keeps the score, and `scaling` picks the grid for
the `fleets`. The combination is our own, and docs/proofs.md describes it.

No bound rests on any file here: the mixes are proved like any others.
"""

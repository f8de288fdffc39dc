"""The double oracle loop, its oracles and subgame solvers, and the check of its results."""

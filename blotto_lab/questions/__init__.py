"""A planner's questions, each answered by solving a family of games. See docs/planning.md.

`study` runs the solves, `variants` builds the games, and `monotonicity` has what is known of them
without a solve. An answer's bounds rest on those of the solves and on that module.
"""

"""The values that options may take. It imports nothing, so `blotto --help` starts at once."""

SIDES = ("red", "blue")
METHODS = ("auto", "paper")
SOLVERS = ("highs", "gurobi", "glpk")
CHANGES = ("robots", "edges", "sites")
PICTURES = (
    *("overview", "allocation", "chances", "moves", "convergence", "strip", "animation"),
    "outcomes",
)
# What a sweep can vary: arguments of the robots, and of the game.
OF_ROBOTS = ("ratios", "strengths", "duels")
VARIED = (
    *("threshold", *OF_ROBOTS, "weights", "red", "blue", "stay", "whole", "contest"),
    *("head_start", "limits", "steps", "red_cases", "blue_cases", "watched", "objective"),
)

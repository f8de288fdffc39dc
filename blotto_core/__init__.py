"""Equilibria of Colonel Blotto games on graphs, with proved bounds."""

from .checks import InputError
from .game import Game
from .mix import Mix
from .payoffs import payoff
from .result import Result
from .rules import Cyclic, Homogeneous, Linear

__all__ = [
    "Cyclic",
    "Game",
    "Homogeneous",
    "InputError",
    "Linear",
    "Mix",
    "Result",
    "payoff",
]

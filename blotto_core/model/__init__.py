"""The game: its rule, where robots can go, mixes, and what a solve returns.

These names are the vocabulary that the rest of the package shares.
"""

# ruff: noqa: F401
from .checks import Floats, InputError, Ints
from .game import SIDES, SIGN, Game, Side, opponent
from .mix import Mix
from .problem import Problem
from .result import Result

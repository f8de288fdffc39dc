"""Equilibria of Colonel Blotto games on graphs, with proved bounds.

The public API is these names, with those of `blotto_core.plots` and `blotto_core.baselines`.
"""

from .checks import InputError
from .files.exports import matrix_game, save_matrix_game, save_table
from .files.maps import load_map
from .files.results import load_result, save_result
from .files.scenarios import load_scenario
from .files.writing import save_scenario
from .game import Game
from .mix import Mix
from .movement import Movement
from .payoffs import payoff
from .planning import orders
from .responses import best_response, exploitability, worst_case
from .result import Result
from .rules import Cyclic, Homogeneous, Linear
from .shortening import shorten
from .solving import solve
from .sweeps import sweep
from .verification import verify

__all__ = [
    "Cyclic",
    "Game",
    "Homogeneous",
    "InputError",
    "Linear",
    "Mix",
    "Movement",
    "Result",
    "best_response",
    "exploitability",
    "load_map",
    "load_result",
    "load_scenario",
    "matrix_game",
    "orders",
    "payoff",
    "save_matrix_game",
    "save_result",
    "save_scenario",
    "save_table",
    "shorten",
    "solve",
    "sweep",
    "verify",
    "worst_case",
]

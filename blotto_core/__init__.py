"""Equilibria of Colonel Blotto games on graphs, with proved bounds.

The public API is these names, with those of `blotto_core.plots` and `blotto_core.baselines`.
"""

from .files.exports import matrix_game, save_matrix_game, save_table
from .files.maps import load_map
from .files.results import load_result, save_result
from .files.scenarios import load_scenario
from .files.writing import save_scenario
from .model.checks import InputError
from .model.game import Game
from .model.mix import Mix
from .model.movement import Movement
from .model.payoffs import payoff
from .model.result import Result
from .model.rules import Cyclic, Homogeneous, Linear
from .planning import orders, site_chances
from .responses import best_response, exploitability, worst_case
from .shortening import shorten
from .solver.verification import verify
from .solving import solve
from .sweeps import sweep

__version__ = "0.2.0"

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
    "site_chances",
    "solve",
    "sweep",
    "verify",
    "worst_case",
]

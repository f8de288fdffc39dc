"""Equilibria of Colonel Blotto games on graphs, with proved bounds.

The public API is these names, with those of `formulations`, `plots` and `baselines`.
"""

import importlib
from types import ModuleType

from .algorithm_1 import double_oracle
from .analysis.planning import orders, site_chances
from .analysis.responses import best_response, exploitability, worst_case
from .analysis.secrecy import secret_worth
from .analysis.shortening import shorten
from .analysis.sweeps import sweep
from .analysis.verification import verify
from .files.by_site.plans import load_plans
from .files.exports import matrix_game, save_matrix_game, save_table
from .files.maps import load_map
from .files.results import load_result, save_result
from .files.scenarios import load_scenario
from .files.writing import save_scenario
from .model import Game, InputError, Mix, Result
from .model.battle_order import Ordered
from .model.movement import Movement
from .model.outcome_interface import Cyclic
from .model.payoffs import payoff
from .model.problem import Response
from .model.robots import Homogeneous, Linear
from .solving import solve
from .solving.interrupts import InterruptWarning

__version__ = "0.8.0"

__all__ = [
    "Cyclic",
    "Game",
    "Homogeneous",
    "InputError",
    "InterruptWarning",
    "Linear",
    "Mix",
    "Movement",
    "Ordered",
    "Response",
    "Result",
    "best_response",
    "double_oracle",
    "exploitability",
    "load_map",
    "load_plans",
    "load_result",
    "load_scenario",
    "matrix_game",
    "orders",
    "payoff",
    "save_matrix_game",
    "save_result",
    "save_scenario",
    "save_table",
    "secret_worth",
    "shorten",
    "site_chances",
    "solve",
    "sweep",
    "verify",
    "worst_case",
]


def __getattr__(name: str) -> ModuleType:
    """Import a public module at its first use, since CVXPY and matplotlib take a second each."""
    if name not in ("baselines", "formulations", "plots"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module(f".{name}", __name__)

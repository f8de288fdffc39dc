"""Equilibria of Colonel Blotto games on graphs, in seconds and with proved bounds.

The public API is these names, with those of `formulations`, `plots` and `baselines`. They include
all of `blotto_core`'s, so one import is enough.
"""

import importlib
from typing import TYPE_CHECKING, Any

from blotto_core import __version__ as __version__

if TYPE_CHECKING:
    from blotto_core import Contest as Contest
    from blotto_core import Cyclic as Cyclic
    from blotto_core import Game as Game
    from blotto_core import Homogeneous as Homogeneous
    from blotto_core import InputError as InputError
    from blotto_core import Linear as Linear
    from blotto_core import Mix as Mix
    from blotto_core import Movement as Movement
    from blotto_core import Ordered as Ordered
    from blotto_core import Response as Response
    from blotto_core import Result as Result
    from blotto_core import Robots as Robots
    from blotto_core import double_oracle as double_oracle
    from blotto_core import formulations as formulations
    from blotto_core import payoff as payoff

    from .analysis.batches import payoffs as payoffs
    from .analysis.outcomes import outcomes as outcomes
    from .analysis.planning import orders as orders
    from .analysis.planning import site_chances as site_chances
    from .analysis.responses import best_response as best_response
    from .analysis.responses import exploitability as exploitability
    from .analysis.responses import worst_case as worst_case
    from .analysis.secrecy import secret_worth as secret_worth
    from .analysis.shortening import shorten as shorten
    from .analysis.simulation import simulate as simulate
    from .analysis.sweeps import sweep as sweep
    from .analysis.verification import verify as verify
    from .certificates.writing import certify as certify
    from .io.by_site.plans import load_plans as load_plans
    from .io.exports import matrix_game as matrix_game
    from .io.exports import save_matrix_game as save_matrix_game
    from .io.exports import save_table as save_table
    from .io.maps import load_map as load_map
    from .io.results import load_result as load_result
    from .io.results import save_result as save_result
    from .io.scenarios import load_scenario as load_scenario
    from .io.writing import save_scenario as save_scenario
    from .questions.best_start import best_start as best_start
    from .questions.least_fleet import least_fleet as least_fleet
    from .questions.sensitivity import sensitivity as sensitivity
    from .rl import environment as environment
    from .solving import solve as solve
    from .solving.interrupts import InterruptWarning as InterruptWarning
    from .watched.tables import MoveMix as MoveMix

# Each name loads at its first use, since numba, CVXPY and matplotlib take up to a second each.
_HOMES = {
    "Contest": "blotto_core",
    "Cyclic": "blotto_core",
    "Game": "blotto_core",
    "Homogeneous": "blotto_core",
    "InputError": "blotto_core",
    "Linear": "blotto_core",
    "Mix": "blotto_core",
    "Movement": "blotto_core",
    "Ordered": "blotto_core",
    "Response": "blotto_core",
    "Result": "blotto_core",
    "Robots": "blotto_core",
    "double_oracle": "blotto_core",
    "payoff": "blotto_core",
    "InterruptWarning": ".solving.interrupts",
    "MoveMix": ".watched.tables",
    "best_response": ".analysis.responses",
    "best_start": ".questions.best_start",
    "certify": ".certificates.writing",
    "environment": ".rl",
    "exploitability": ".analysis.responses",
    "least_fleet": ".questions.least_fleet",
    "load_map": ".io.maps",
    "load_plans": ".io.by_site.plans",
    "load_result": ".io.results",
    "load_scenario": ".io.scenarios",
    "matrix_game": ".io.exports",
    "orders": ".analysis.planning",
    "outcomes": ".analysis.outcomes",
    "payoffs": ".analysis.batches",
    "save_matrix_game": ".io.exports",
    "save_result": ".io.results",
    "save_scenario": ".io.writing",
    "save_table": ".io.exports",
    "secret_worth": ".analysis.secrecy",
    "sensitivity": ".questions.sensitivity",
    "shorten": ".analysis.shortening",
    "simulate": ".analysis.simulation",
    "site_chances": ".analysis.planning",
    "solve": ".solving",
    "sweep": ".analysis.sweeps",
    "verify": ".analysis.verification",
    "worst_case": ".analysis.responses",
}
_MODULES = {
    "baselines": ".baselines",
    "cli": ".cli",
    "formulations": "blotto_core.formulations",
    "plots": ".plots",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        found = getattr(importlib.import_module(_HOMES[name], __name__), name)
    elif name in _MODULES:
        found = importlib.import_module(_MODULES[name], __name__)
    else:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

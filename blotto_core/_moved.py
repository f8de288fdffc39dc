"""What `blotto_lab` supplies to this package: the only arrow up. Each name loads at its first use.

Nothing here is needed to build the paper's game, or to solve it by `double_oracle`.
"""

import contextlib
import importlib
from typing import Any

# Each name, and the module that has it.
TABLE = {
    # Released as names of `blotto_core`.
    "InterruptWarning": "blotto_lab",
    "best_response": "blotto_lab",
    "exploitability": "blotto_lab",
    "load_map": "blotto_lab",
    "load_plans": "blotto_lab",
    "load_result": "blotto_lab",
    "load_scenario": "blotto_lab",
    "matrix_game": "blotto_lab",
    "orders": "blotto_lab",
    "save_matrix_game": "blotto_lab",
    "save_result": "blotto_lab",
    "save_scenario": "blotto_lab",
    "save_table": "blotto_lab",
    "secret_worth": "blotto_lab",
    "shorten": "blotto_lab",
    "site_chances": "blotto_lab",
    "solve": "blotto_lab",
    "sweep": "blotto_lab",
    "verify": "blotto_lab",
    "worst_case": "blotto_lab",
    # Released as its modules.
    "baselines": "blotto_lab",
    "cli": "blotto_lab",
    "plots": "blotto_lab",
    # What `Game` and `payoff` do with steps, hidden starts, objectives and large maps.
    "steps_from": "blotto_lab.games.steps",
    "require_watchable": "blotto_lab.games.steps",
    "objective_from": "blotto_lab.games.objectives",
    "cases_from": "blotto_lab.games.cases",
    "summed_up": "blotto_lab.games.cases",
    "known_case": "blotto_lab.games.reach",
    "extended_reach": "blotto_lab.games.reach",
    "extended_payoff": "blotto_lab.solvers.presolve.payoffs",
    "match_payoff": "blotto_lab.match.payoffs",
    "watched_payoff": "blotto_lab.watched.plays",
    # A compiled version, which only saves time.
    "compiled_route": "blotto_lab.compiled.flows",
}


def __getattr__(name: str) -> Any:
    if name not in TABLE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        return getattr(importlib.import_module(TABLE[name]), name)
    except ImportError as error:
        error.add_note(f"`{name}` goes beyond the paper, so it needs blotto_lab and its packages")
        raise


def if_available(name: str) -> Any:
    """Return a name of the table, or None if it cannot be loaded."""
    with contextlib.suppress(ImportError):
        return __getattr__(name)
    return None

"""An and Zhou's Colonel Blotto game on a graph, and their double oracle algorithm.

Read `double_oracle.py` first, then `oracle.py`, `formulations/` and `model/game.py`. The tuned
solvers, files, plots and the command are in `blotto_lab`, which offers these names too.
"""

import importlib
import sys
from types import ModuleType
from typing import TYPE_CHECKING, Any

from . import _moved

if TYPE_CHECKING:
    from . import formulations as formulations
    from .double_oracle import double_oracle as double_oracle
    from .model.battle_order import Ordered as Ordered
    from .model.checks import InputError as InputError
    from .model.contests import Contest as Contest
    from .model.game import Game as Game
    from .model.mix import Mix as Mix
    from .model.movement import Movement as Movement
    from .model.outcome_interface import Cyclic as Cyclic
    from .model.payoffs import payoff as payoff
    from .model.problem import Response as Response
    from .model.result import Result as Result
    from .model.robots import Homogeneous as Homogeneous
    from .model.robots import Linear as Linear
    from .model.robots import Robots as Robots

__version__ = "0.13.0"

# Each name loads at its first use, so that the command starts at once.
_OWN = {
    "Contest": ".model.contests",
    "Cyclic": ".model.outcome_interface",
    "Game": ".model.game",
    "Homogeneous": ".model.robots",
    "InputError": ".model.checks",
    "Linear": ".model.robots",
    "Mix": ".model.mix",
    "Movement": ".model.movement",
    "Ordered": ".model.battle_order",
    "Response": ".model.problem",
    "Result": ".model.result",
    "Robots": ".model.robots",
    "double_oracle": ".double_oracle",
    "payoff": ".model.payoffs",
}
_MODULES = ("baselines", "cli", "formulations", "plots")
_RELEASED = [name for name, home in _moved.TABLE.items() if "." not in home]
__all__ = sorted({*_OWN, *_RELEASED}.difference(_MODULES))


def __getattr__(name: str) -> Any:
    if name in _OWN:
        found = getattr(importlib.import_module(_OWN[name], __name__), name)
    elif name in _MODULES:
        found = importlib.import_module(f".{name}", __name__)
    elif name in _RELEASED:
        found = getattr(_moved, name)
    else:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


class _Package(ModuleType):
    """Importing the file `double_oracle` must not hide the function of that name."""

    def __setattr__(self, name: str, value: Any) -> None:
        if not (name in _OWN and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package

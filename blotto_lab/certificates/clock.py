"""Sharing a time limit between finding the reasons and checking them."""

import math
import time

from blotto_core.model import InputError

from ..runtime.budget import AT_ONCE
from ..runtime.compilation import COMPILATION
from .statement import not_covered

_USUAL_SECONDS = 120  # that checking may take without a time limit
_USUAL_GRID_SECONDS = 24  # of those, for grids: a sixth finer would take twice as long
_LONGEST = 300  # seconds: the checker refuses much more work than this
_CHECKING = 0.75  # of a time limit may be planned for the check, as estimates are rough
_SEARCHING = 0.7  # of the rest: checking a tree's leaves takes under half the time of finding them
_LEEWAY = 1.0  # seconds of checking that any time limit allows


class Clock:
    """Adds up what the check is expected to take, and refuses more than the limit allows."""

    def __init__(self, limit: float | None) -> None:
        self.timed = limit is not None
        self._limit = math.inf if limit is None else limit
        self._allowed = _USUAL_SECONDS if limit is None else max(_CHECKING * limit, _LEEWAY)
        self._planned = 0.0
        self._began = time.monotonic() - COMPILATION.seconds

    @property
    def left(self) -> float:
        return min(self._allowed, _LONGEST) - self._planned

    @property
    def for_grids(self) -> float:
        return self.left if self.timed else min(self.left, _USUAL_GRID_SECONDS)

    def charge(self, seconds: float) -> None:
        self._planned += seconds
        if self._planned > _LONGEST:
            raise not_covered(f"a game whose check would take {self._planned:,.0f} s or more")
        if self.left < 0:
            raise InputError(
                f"checking this result exactly would take about {self._planned:.0f} s or more: "
                f"give a time limit of at least {math.ceil(self._planned / _CHECKING)} s"
            )

    def for_searching(self) -> float | None:
        elapsed = time.monotonic() - COMPILATION.seconds - self._began
        spare = _SEARCHING * (self._limit - elapsed - self._planned)
        return max(spare, AT_ONCE) if self.timed else None

"""Many solves under one clock, one progress bar and one Ctrl-C."""

import math
import warnings
from collections.abc import Callable
from typing import Any, Self

from blotto_core.model import SIDES, SIGN, Game, InputError, Result, Side, checks
from blotto_core.model.game import detached

from ..runtime.budget import AT_ONCE, Budget, is_interrupt
from ..runtime.compilation import COMPILATION
from ..runtime.progress import progress_bar
from ..solvers import costs
from ..solving import check_options
from ..solving.driver import drive
from ..solving.interrupts import InterruptWarning
from ..solving.work import SolveOptions

_LEAST_SECONDS = 0.2  # for a solve, while there are any: in less it would hardly begin


def counted(solves: int) -> str:
    return f"{solves} solve{'s' * (solves != 1)}"


class Study:
    """Within `with`, Ctrl-C ends the block and nothing more, so its state must always be valid."""

    def __init__(
        self,
        game: Game,
        side: Side,
        gap: float | None,
        time_limit: float | None,
        seed: int,
        progress: bool,
    ) -> None:
        if not isinstance(game, Game):
            raise InputError(f"the question needs a Game, not {type(game).__name__}")
        self.side = side
        self.sign = SIGN[checks.choice(side, "side", SIDES)]
        check_options(gap, time_limit, seed, "auto", "highs")
        game.reach(side)  # which takes up any edit
        self.game = detached(game)
        self.gap = gap
        self.seed = int(seed)
        self.shown = checks.flag(progress, "progress")
        self.clock = Budget(time_limit)
        self.doing = ""  # for the progress bar
        self.solves = 0
        self.work = 0.0
        self.required = 0.0  # the widest gap that any solve was allowed

    def __enter__(self) -> Self:
        self._bar = progress_bar(self.shown, bar_format="{desc}", leave=False)
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: object) -> bool:
        self._bar.close()
        self.clock.interrupted |= is_interrupt(error)
        return is_interrupt(error)

    @property
    def stop(self) -> str:
        """The status that ends the study, or nothing while it may go on."""
        if self.clock.interrupted:
            return "interrupted"
        return "time_limit" * (self.clock.remaining <= 0)

    @property
    def timed(self) -> bool:
        return self.clock.limit < math.inf

    def own(self, lower: float, upper: float) -> tuple[float, float]:
        """Turn an interval of red's payoff into one of the side's own, or back."""
        return (lower, upper) if self.sign > 0 else (0.0 - upper, 0.0 - lower)

    def solve(
        self,
        game: Game,
        gap: float | None,
        share: float,
        similar: Result | None = None,
        decides: Callable[[float, float], bool] = lambda low, high: False,
    ) -> Result:
        """Solve in a share of the time left, or until bounds on the side's own payoff decide."""
        limit = self.clock.share(share)
        if limit is not None:
            limit = max(limit, min(_LEAST_SECONDS, self.clock.remaining), AT_ONCE)
        options = SolveOptions(
            gap,
            None,
            self.seed,
            "auto",
            "highs",
            similar,
            in_family=True,
            decides=lambda *red: decides(*self.own(*red)),
        )
        driven = drive(game, options, limit, tick=self._show)
        self.clock.interrupted |= driven.interrupted
        self.solves += 1
        self.work += costs.SOLVE + driven.work
        self.required = max(self.required, driven.required)
        return driven.result

    def warn_if_interrupted(self, answer: Any) -> None:
        if self.clock.interrupted:
            message = f"an interrupt cut the question short after {counted(self.solves)}"
            warnings.warn(InterruptWarning(message, answer), stacklevel=3)

    def _show(self) -> None:
        self._bar.desc = f"{self.clock.elapsed:.0f} s, solve {self.solves + 1}, {self.doing}"
        if COMPILATION.under_way:
            self._bar.desc = "compiling, for the first use only"
        self._bar.update(0)

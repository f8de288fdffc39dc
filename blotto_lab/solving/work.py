"""What `solve` asks of the solver for one kind of game."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from blotto_core.model import Game, Result
from blotto_core.model.result import Round

from ..runtime.budget import Budget


class SolveOptions(NamedTuple):
    gap: float | None
    max_rounds: int | None
    seed: int
    method: str
    solver: str
    start_from: Result | None = None
    in_family: bool = False  # which `start_from` implies
    # Given `lower` and `upper`, this may tell that no narrower interval is needed.
    decides: Callable[[float, float], bool] = lambda lower, upper: False


class Work(ABC):
    """A solve under way, which has valid bounds from the start."""

    options: SolveOptions
    required: float  # the gap
    widest: float  # that can be
    seconds_before = 0.0  # spent on the result that it resumes
    steady = True  # whether all its progress shows in the gap
    may_widen = False  # whether it may give up a wide bound for mixes that search prefers
    doing = ""  # for the progress bar, if it does not

    @abstractmethod
    def __init__(
        self, game: Game, options: SolveOptions, earlier: Result | None, budget: Budget
    ) -> None:
        """Refuse a game, or a result to resume, that cannot be used."""

    @property
    @abstractmethod
    def bounds(self) -> tuple[float, float]: ...

    @property
    @abstractmethod
    def counted(self) -> float:
        """The work so far, which does not depend on the clock."""

    @property
    def gap(self) -> float:
        lower, upper = self.bounds
        return upper - lower

    @property
    def decided(self) -> bool:
        return self.options.decides(*self.bounds)

    @property
    @abstractmethod
    def history(self) -> list[Round]: ...

    @abstractmethod
    def adopt(self, earlier: Result) -> None:
        """Take over what holds of the result to resume."""

    @abstractmethod
    def rounds(self) -> Iterator[object]:
        """Yield after each record of the history."""

    @abstractmethod
    def result(self, **facts: Any) -> Result: ...

    @abstractmethod
    def advice(self, unfinished: Result) -> str: ...

    def held_still(self) -> contextlib.AbstractContextManager[object]:
        """Keep other threads from changing what a result is made of."""
        return contextlib.nullcontext()

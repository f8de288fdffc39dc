"""Keeping a result file up to date while a solve runs."""

import warnings
from collections.abc import Callable
from functools import partial

from blotto_core.model import InputError, Result

from ..io.results import save_result
from ..io.text import PathLike, require_writable
from ..runtime.budget import Budget

_SECONDS = 1.0  # between writes, at least
_PAUSES = 20  # and this many times as long as the last one took


class Checkpoint:
    """A result file that only ever gets better than `gap`. A failure costs one warning."""

    def __init__(self, path: PathLike | None, gap: float, budget: Budget) -> None:
        self.path = path
        self.gap = gap
        self.budget = budget
        self.due = _SECONDS
        self.warned = False
        self._store(require_writable)  # so that a warning comes at once

    def update(self, gap: float, result: Callable[[], Result], further: bool = False) -> None:
        """Write the result of a solve that has proved `gap`, if that is better and it is time.

        An equal gap will do if the solve has got `further` in other ways.
        """
        began = self.budget.elapsed
        if self.path and (gap <= self.gap if further else gap < self.gap) and began > self.due:
            self.write(result())
            self.due = self.budget.elapsed + max(_SECONDS, _PAUSES * (self.budget.elapsed - began))

    def write(self, result: Result) -> None:
        if result.gap <= self.gap and self._store(partial(save_result, result)):
            self.gap = result.gap

    def _store(self, write: Callable[[PathLike], None]) -> bool:
        try:
            if self.path:
                write(self.path)
        except InputError as error:
            if not self.warned:
                warnings.warn(f"no checkpoint is kept from now on: {error}", stacklevel=5)
            self.warned = True
            return False
        return True

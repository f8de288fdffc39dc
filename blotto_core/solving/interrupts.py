"""The warning that an answer is only what had been found when Ctrl-C came."""

from typing import Any


class InterruptWarning(UserWarning):
    """Ctrl-C cut a call short, and it returned what it had. That is the attribute `result`.

    After `warnings.simplefilter("error", InterruptWarning)` it is raised in place of returning,
    which stops a loop over solves, or a notebook's Run All.
    """

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result

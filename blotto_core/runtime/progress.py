"""The progress bar of a solve: text in a terminal, a widget in a notebook."""

import math
import os
import sys
import warnings
from typing import Any

from ..model.kernels import COMPILATION
from ..model.result import Round
from .budget import Budget


def progress_bar(shown: bool, **options: Any) -> Any:
    """Return a tqdm bar on stderr. It stays hidden for short jobs, and under TQDM_DISABLE=1."""
    with warnings.catch_warnings():  # without ipywidgets, a notebook gets the text bar
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    hidden = not shown or os.environ.get("TQDM_DISABLE") == "1"
    live = hidden or sys.stderr.isatty() or "ipykernel" in sys.modules  # a log needs few updates
    return tqdm(disable=hidden, delay=0.5, mininterval=0.3 if live else 5, miniters=0, **options)


class GapBar:
    """Fills as the proved gap falls towards the target, on a logarithmic scale."""

    def __init__(self, shown: bool, widest: float, target: float) -> None:
        self.widest, self.target = widest, target
        layout = "{percentage:3.0f}% |{bar}| {desc}"
        self._bar = progress_bar(shown, total=1.0, bar_format=layout, leave=False)
        self.close = self._bar.close

    def show(self, gap: float, history: list[Round], budget: Budget) -> None:
        text = f"{budget.elapsed:.0f} s, proved gap {gap:.3g} of {self.target:.3g}"
        for last in history[-1:]:
            text += f", estimate {last.upper_estimate - last.lower_estimate:.2g}"
            text += f", round {last.round}"
        if COMPILATION.under_way:
            text = f"compiling, for the first use only: {budget.compile_seconds:.0f} s"
        whole = math.log(self.widest / self.target)
        done = math.log(self.widest / max(gap, self.target)) / whole if whole > 0 else 1
        self._bar.desc = text
        self._bar.update(min(max(done, 0), 1) - self._bar.n)

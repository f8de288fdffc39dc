"""The progress bar of a solve: text in a terminal, a widget in a notebook."""

import math
import os
import sys
import warnings
from typing import Any

from ..model.result import Round


def progress_bar(shown: bool, **options: Any) -> Any:
    """Return a tqdm bar on stderr. It stays hidden for short jobs, and under TQDM_DISABLE=1."""
    with warnings.catch_warnings():  # without ipywidgets, a notebook gets the text bar
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    live = sys.stderr.isatty() or "ipykernel" in sys.modules  # a log needs few updates
    hidden = not shown or os.environ.get("TQDM_DISABLE") == "1"
    return tqdm(disable=hidden, delay=0.5, mininterval=0.3 if live else 5, miniters=0, **options)


class GapBar:
    """Fills as the proved gap falls towards the target, on a logarithmic scale."""

    def __init__(self, widest: float, target: float) -> None:
        self.widest, self.target = widest, target
        layout = "{percentage:3.0f}% |{bar}| {elapsed}{postfix}"
        self._bar = progress_bar(True, total=1.0, bar_format=layout, leave=False)

    def show(self, gap: float, last: Round | None) -> None:
        text = f"proved gap {gap:.3g} of {self.target:.3g}"
        if last:
            text += (
                f", estimate {last.upper_estimate - last.lower_estimate:.2g}, round {last.round}"
            )
        whole = math.log(self.widest / self.target)
        done = math.log(self.widest / max(gap, self.target)) / whole if whole > 0 else 1
        self._bar.postfix = text
        self._bar.update(min(max(done, 0), 1) - self._bar.n)

    def close(self) -> None:
        self._bar.close()

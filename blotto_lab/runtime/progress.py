"""The progress bar of a solve: a line of text, in a terminal or in a notebook's cell."""

import functools
import io
import math
import os
import sys
import uuid
from typing import Any

from tqdm import tqdm

from blotto_core.model.result import Round

from .budget import Budget
from .compilation import COMPILATION

_DELAY = 0.5  # seconds: a shorter job shows no bar
_LIVE_INTERVAL = 0.3  # seconds between updates that someone watches
_LOG_INTERVAL = 5  # a log keeps every update, so it gets few


def progress_bar(shown: bool, **options: Any) -> Any:
    """Return a tqdm bar. It stays hidden for short jobs, and under TQDM_DISABLE=1."""
    hidden = not shown or os.environ.get("TQDM_DISABLE") == "1"
    options |= {"disable": hidden, "delay": _DELAY, "miniters": 0}
    if publisher := _kernel_publisher():
        return _CellBar(_line_of(publisher), mininterval=_LIVE_INTERVAL, **options)
    live = hidden or sys.stderr.isatty()
    return tqdm(mininterval=_LIVE_INTERVAL if live else _LOG_INTERVAL, **options)


def _kernel_publisher() -> Any:
    """Return what sends displays to a notebook, or None outside a Jupyter kernel."""
    ipython = sys.modules.get("IPython")
    publisher = getattr(ipython and ipython.get_ipython(), "display_pub", None)
    return publisher if hasattr(publisher, "register_hook") else None


class _CellLine:
    """One output of the running cell, which all of that cell's bars write to in turn.

    A widget would be saved with the notebook, and be dead when that is opened again. An output
    can be emptied but not removed, and JupyterLab folds away all but a cell's first 50.
    """

    def __init__(self, publisher: Any) -> None:
        self._publisher = publisher
        self._request: str | None = None  # the run of a cell that the output belongs to
        self._address: dict[str, str] = {}
        publisher.register_hook(self._notice_clearing)

    def show(self, text: str) -> None:
        request = self._publisher.parent_header.get("msg_id", "")
        if request != self._request:
            self._request = request
            self._address = {"display_id": uuid.uuid4().hex}
            # Empty at first, so that a front end which ignores updates keeps no stale bar.
            self._publisher.publish({}, transient=self._address)
        data = {"text/plain": text} if text else {}
        self._publisher.publish(data, transient=self._address, update=True)

    def release(self) -> None:
        """Let the next bar begin a new output."""
        self._request = None

    def _notice_clearing(self, message: dict[str, Any]) -> dict[str, Any]:
        if message["msg_type"] == "clear_output":
            self.release()
        return message


_line_of = functools.cache(_CellLine)


class _CellBar(tqdm):
    """Draws on a cell's line, and writes to no stream."""

    def __init__(self, line: _CellLine, **options: Any) -> None:
        self._line = line
        super().__init__(file=io.StringIO(), ascii=False, **options)

    def display(self, msg: str | None = None, pos: int | None = None) -> bool:
        self._line.show(str(self) if msg is None else msg)
        if self.disable and self.leave:  # it is closing, and its last state stays
            self._line.release()
        return True


class GapBar:
    """Fills as the proved gap falls towards the target, on a logarithmic scale."""

    def __init__(self, shown: bool, widest: float, target: float) -> None:
        self.widest = widest
        self.target = target
        layout = "{percentage:3.0f}% |{bar}| {desc}"
        self._bar = progress_bar(shown, total=1.0, bar_format=layout, leave=False)
        self.close = self._bar.close

    def show(self, gap: float, history: list[Round], budget: Budget, doing: str = "") -> None:
        text = f"{budget.elapsed:.0f} s, proved gap {gap:.3g} of {self.target:.3g}"
        text += f", {doing}" * bool(doing)
        for last in () if doing else history[-1:]:
            text += f", estimate {last.upper_estimate - last.lower_estimate:.2g}"
            text += f", round {last.round}"
        if COMPILATION.under_way:
            text = f"compiling, for the first use only: {budget.compile_seconds:.0f} s"
        whole = math.log(self.widest / self.target)
        done = math.log(self.widest / max(gap, self.target)) / whole if whole > 0 else 1
        self._bar.desc = text
        self._bar.update(min(max(done, 0), 1) - self._bar.n)

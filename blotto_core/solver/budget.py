"""The clock, the stop signal, and the two threads that red and blue work on."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Self, TypeVar

import numpy as np

from ..model.game import SIDES, Side

T = TypeVar("T")


class Stopped(Exception):
    """The time ran out, or the user pressed Ctrl-C."""


class Budget:
    """A time limit that compiled code can see: `flag` is raised when work must stop."""

    def __init__(
        self, time_limit: float | None = None, tick: Callable[[], object] = lambda: None
    ) -> None:
        self.tick = tick  # called while waiting, to keep a progress bar moving
        self.limit = math.inf if time_limit is None else time_limit
        self.flag = np.zeros(1, np.uint8)
        self._started = time.monotonic()
        self._timer = threading.Timer(min(self.limit, threading.TIMEOUT_MAX), self.stop)
        self._timer.daemon = True

    def __enter__(self) -> Self:
        if self.limit < math.inf:
            self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._timer.cancel()
        self.stop()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        return self.limit - self.elapsed

    @property
    def stopped(self) -> bool:
        return bool(self.flag[0])

    def stop(self) -> None:
        self.flag[0] = 1

    def check(self) -> None:
        """Raise `Stopped` if work must stop. What a kernel wrote before this is then unusable."""
        if self.stopped:
            raise Stopped

    def both(self, task: Callable[[Side], T], sides: tuple[Side, ...] = SIDES) -> dict[Side, T]:
        """Run `task` for red and for blue at once, while this thread stays open to Ctrl-C."""
        futures: dict[Side, Future[T]] = {side: Future() for side in sides}

        def run(side: Side) -> None:
            try:
                futures[side].set_result(task(side))
            except BaseException as error:
                futures[side].set_exception(error)
                self.stop()

        try:
            for side in sides:
                threading.Thread(target=run, args=(side,), daemon=True).start()
            while wait(futures.values(), timeout=0.1).not_done and not self.stopped:
                self.tick()
        except KeyboardInterrupt:
            self.stop()
            wait(futures.values(), timeout=1)
            raise
        # A task that cannot see the flag (a first compilation, GLPK) is left behind.
        done, late = wait(futures.values(), timeout=0.5)
        for error in (future.exception() for future in done):
            if error is not None and not isinstance(error, Stopped):
                raise error
        if late:
            raise Stopped
        return {side: future.result() for side, future in futures.items()}

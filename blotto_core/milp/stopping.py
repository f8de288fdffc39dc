"""Telling a solver to stop. An exception would be lost in its callback, so it polls a flag."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

K = TypeVar("K")
T = TypeVar("T")
POLL_SECONDS = 0.1


class Stopped(Exception):
    """The time ran out, or the user pressed Ctrl-C."""


class StopSignal:
    """`flag` is raised when work must stop. It is an array, so that compiled code can see it."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.uint8)
        self.interrupted = False

    @property
    def remaining(self) -> float:
        """The seconds that are left."""
        return math.inf

    @property
    def stopped(self) -> bool:
        return bool(self.flag[0])

    def stop(self) -> None:
        self.flag[0] = 1

    def interrupt(self) -> None:
        self.interrupted = True
        self.stop()

    def check(self) -> None:
        """Raise `Stopped` if work must stop. What was computed before this is then unusable."""
        if self.stopped:
            raise Stopped

    def on_threads(self, task: Callable[[K], T], keys: Sequence[K]) -> dict[K, T]:
        """Run a task for each key at once, while this thread stays open to Ctrl-C."""
        threads = ThreadPoolExecutor(len(keys))
        try:
            futures = {key: threads.submit(task, key) for key in keys}
            done = {key: _result(future) for key, future in futures.items()}
        except BaseException:
            self.stop()
            raise
        finally:
            threads.shutdown(wait=False)
        if self.interrupted:
            raise KeyboardInterrupt
        return done


def _result(future: Future[T]) -> T:
    """Wait in short spells: a signal that the system hands to another thread wakes nobody."""
    while wait([future], POLL_SECONDS).not_done:
        pass
    return future.result()

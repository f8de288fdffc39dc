"""The clock, the stop signal, and the two threads that red and blue work on."""

import itertools
import math
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextvars import ContextVar
from typing import Self, TypeVar

from blotto_core.milp.stopping import POLL_SECONDS, Stopped, StopSignal
from blotto_core.model import SIDES, Side

from .compilation import COMPILATION

T = TypeVar("T")
ENDING = (signal.SIGINT, signal.SIGTERM)
AT_ONCE = 1e-6  # seconds: work that is stopped at once still returns its widest bounds
# Tools such as `timeout` send one signal twice. Only a later one is the user insisting.
_INSISTING_SECONDS = 1.0

# Where no signal arrives, as in a Dask worker, this tells whether the work is no longer wanted.
ABANDONED: ContextVar[Callable[[], bool] | None] = ContextVar("abandoned", default=None)


def is_interrupt(error: BaseException | None) -> bool:
    """Tell whether Ctrl-C caused an error. Compiled code wraps it, as in a `SystemError`."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


class Budget(StopSignal):
    """A time limit that compiled code can see.

    Inside `with`, Ctrl-C only raises the flag, because an exception would be lost or mangled in a
    solver's callback, a kernel or the compiler. `KeyboardInterrupt` comes at the end of the block,
    unless the block has dealt with it by resetting `interrupted`.
    """

    def __init__(
        self, time_limit: float | None = None, tick: Callable[[], object] = lambda: None
    ) -> None:
        super().__init__()
        self.tick = tick  # called while waiting, to keep a progress bar moving
        self.limit = math.inf if time_limit is None else time_limit
        self._started = time.monotonic()
        self._compiled = COMPILATION.seconds
        self._first_signal = math.inf
        self._signals: list[signal.Signals] = []

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._signals = [n for n in ENDING if signal.getsignal(n) is signal.default_int_handler]
            self._listen()
        if self.limit <= AT_ONCE:
            self.stop()
        elif self.limit < math.inf or ABANDONED.get():
            threading.Thread(target=self._watch, args=(ABANDONED.get(),), daemon=True).start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.stop()
        for number in self._signals:
            signal.signal(number, signal.default_int_handler)
        if self.interrupted and kind in (None, Stopped):
            raise KeyboardInterrupt from None

    def _listen(self) -> None:
        """Install the handlers. Repeating it undoes a solver that has put in one of its own."""
        for number in self._signals:
            signal.signal(number, self._on_signal)

    def _on_signal(self, *_: object) -> None:
        self._first_signal = min(self._first_signal, time.monotonic())
        self.interrupt()
        if time.monotonic() > self._first_signal + _INSISTING_SECONDS:
            raise KeyboardInterrupt

    def _watch(self, abandoned: Callable[[], bool] | None) -> None:
        while not self.stopped and self.remaining > 0:
            if abandoned and abandoned():
                self.interrupt()
            time.sleep(min(max(self.remaining, 1e-3), POLL_SECONDS))
        self.stop()

    @property
    def compile_seconds(self) -> float:
        return COMPILATION.seconds - self._compiled

    @property
    def elapsed(self) -> float:
        """The seconds so far. The clock stands still while kernels compile or load."""
        return max(time.monotonic() - self._started - self.compile_seconds, 0.0)

    @property
    def remaining(self) -> float:
        return self.limit - self.elapsed

    def share(self, part: float, less: float = 0.0) -> float | None:
        """Return a time limit for a part of what remains. With none left, it stops at once."""
        return None if self.limit == math.inf else max(part * self.remaining - less, AT_ONCE)

    def aside(self, task: Callable[[], T]) -> T:
        """Run `task` on another thread, while this one stays open to Ctrl-C."""
        return self.both(lambda _: task(), ("red",))["red"]

    def share_out(self, work: Callable[[Iterator[T]], object], tasks: Iterable[T]) -> None:
        """Let two threads each `work` through what they can take of the tasks, until a stop."""
        waiting = iter(list(tasks))  # which is safe to share
        self.both(lambda _: work(itertools.takewhile(lambda _: not self.stopped, waiting)))
        self.check()

    def both(self, task: Callable[[Side], T], sides: tuple[Side, ...] = SIDES) -> dict[Side, T]:
        """Run `task` for red and for blue at once, while this thread stays open to Ctrl-C."""
        futures: dict[Side, Future[T]] = {side: Future() for side in sides}

        def run(side: Side) -> None:
            try:
                futures[side].set_result(task(side))
            except BaseException as error:
                futures[side].set_exception(error)
                self.stop()

        for side in sides:
            threading.Thread(target=run, args=(side,)).start()
        while wait(futures.values(), timeout=POLL_SECONDS).not_done and not self.stopped:
            self._listen()
            self.tick()
        # A task that is slow to see the flag, as in a compilation or a MILP's presolve, is left
        # behind. Python waits for it before exiting, since HiGHS would abort otherwise.
        done, late = wait(futures.values(), timeout=0.5)
        for error in (future.exception() for future in done):
            if error is not None and not isinstance(error, Stopped):
                raise error
        if late:
            raise Stopped
        return {side: future.result() for side, future in futures.items()}

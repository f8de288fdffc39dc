"""Running independent tasks elsewhere. Each yields its name and its return value or exception.

After each of those, the caller may add to the tasks. However the caller ends, by Ctrl-C or by being
killed, its tasks end too.
"""

import contextlib
import itertools
import multiprocessing
import os
import pickle
import queue
import signal
import threading
import uuid
from collections.abc import Callable, Generator, Mapping
from typing import Any, NamedTuple

from tqdm import tqdm

from blotto_core.model import InputError

from .budget import ABANDONED

Outcomes = Generator[tuple[str, Any], None, None]


def on_processes(
    function: Callable[..., Any], tasks: Mapping[str, tuple], count: int | None
) -> Outcomes:
    """Use local processes, each with its own executor, so that one's death fails no other."""
    import loky

    idle = list(range(count or max(loky.cpu_count() // 2, 1)))[::-1]
    started: set[str] = set()
    finished: queue.SimpleQueue[tuple[int, str, Any]] = queue.SimpleQueue()
    executors: dict[int, Any] = {}
    lifeline, held = multiprocessing.Pipe(duplex=False)

    def fill() -> None:
        for name in list(itertools.islice(tasks, len(started), len(started) + len(idle))):
            start(idle.pop(), name)

    def start(slot: int, name: str) -> None:
        started.add(name)
        if slot not in executors:
            executors[slot] = loky.ProcessPoolExecutor(1, initializer=_serve, initargs=(lifeline,))
        future = executors[slot].submit(function, *tasks[name])
        future.add_done_callback(lambda done: finished.put((slot, name, done)))

    try:
        ended = 0
        while ended < len(tasks):
            fill()
            slot, name, future = _next_of(finished)
            ended += 1
            error = future.exception()
            if isinstance(error, loky.BrokenProcessPool):
                executors.pop(slot).shutdown(kill_workers=True)
            idle.append(slot)
            fill()
            yield name, error or future.result()
    finally:
        with lifeline, held:
            for executor in executors.values():
                executor.shutdown(kill_workers=True)


def _next_of(finished: queue.SimpleQueue) -> Any:
    """Wait in slices, since on Windows a wait without a timeout is deaf to Ctrl-C."""
    while True:
        with contextlib.suppress(queue.Empty):
            return finished.get(timeout=0.2)


def lock_bars_by_thread() -> None:
    """For a process of ours that may be killed: tqdm's own lock would leak a semaphore."""
    tqdm.set_lock(threading.RLock())


def _serve(lifeline: Any) -> None:
    """Leave Ctrl-C to the caller, and exit when the caller's end of the pipe closes."""

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    lock_bars_by_thread()
    threading.Thread(target=watch, daemon=True).start()


def on_cluster(function: Callable[..., Any], tasks: Mapping[str, tuple], cluster: Any) -> Outcomes:
    """Use a Dask cluster, given its client or its scheduler's address."""
    try:
        import cloudpickle
        import distributed
    except ImportError:
        raise InputError("a cluster needs Dask: run `pip install distributed`") from None

    with contextlib.ExitStack() as stack:
        client = cluster
        if not isinstance(cluster, distributed.Client):
            try:
                client = stack.enter_context(
                    distributed.Client(cluster, set_as_default=False, timeout=10)
                )
            except (OSError, ValueError, TypeError) as error:
                raise InputError(f"no Dask scheduler answers at {cluster}: {error}") from None
        names: dict[Any, str] = {}
        stack.callback(lambda: client.cancel(list(names)))
        running = distributed.as_completed(loop=client.loop)
        ended = 0
        while ended < len(tasks):
            for name in itertools.islice(tasks, ended + len(names), None):
                key = f"{name}-{uuid.uuid4().hex}"
                sealed = cloudpickle.dumps(_Sealed(function, tasks[name], key))
                future = client.submit(pickle.loads, sealed, key=key)
                names[future] = name
                running.add(future)
            future = next(running)
            ended += 1
            try:
                outcome = future.result()
            except Exception as error:
                outcome = error
            yield names.pop(future), outcome


class _Sealed(NamedTuple):
    """A call that runs when its bytes are unpickled, which only a worker does.

    So the scheduler needs no copy of this package, and Dask does not search a scenario for keys.
    """

    function: Callable[..., Any]
    arguments: tuple
    key: str

    def __reduce__(self) -> tuple:
        return _call, tuple(self)


def _call(function: Callable[..., Any], arguments: tuple, key: str) -> Any:
    """Dask cannot stop a running task, but marks it when its client cancels it or is gone."""
    from distributed import get_worker

    task = get_worker().state.tasks[key]
    token = ABANDONED.set(lambda: task.state == "cancelled")
    try:
        return function(*arguments)
    finally:
        ABANDONED.reset(token)

"""Running independent tasks elsewhere. Each yields its name and its return value or exception."""

import contextlib
import queue
import uuid
from collections.abc import Callable, Generator, Mapping
from typing import Any

from .model.checks import InputError

Outcomes = Generator[tuple[str, Any], None, None]


def on_processes(
    function: Callable[..., Any], tasks: Mapping[str, tuple], count: int | None
) -> Outcomes:
    """Use local processes, each with its own executor, so that one's death fails no other."""
    import loky

    waiting = list(tasks)[::-1]
    finished: queue.SimpleQueue[tuple[int, str, Any]] = queue.SimpleQueue()
    executors: dict[int, Any] = {}

    def start(slot: int) -> None:
        name = waiting.pop()
        if slot not in executors:
            executors[slot] = loky.ProcessPoolExecutor(1)
        future = executors[slot].submit(function, *tasks[name])
        future.add_done_callback(lambda done: finished.put((slot, name, done)))

    try:
        for slot in range(min(count or max(loky.cpu_count() // 2, 1), len(tasks))):
            start(slot)
        for _ in tasks:
            slot, name, future = finished.get()
            error = future.exception()
            if isinstance(error, loky.BrokenProcessPool):
                executors.pop(slot).shutdown(kill_workers=True)
            if waiting:
                start(slot)
            yield name, error or future.result()
    finally:
        for executor in executors.values():
            executor.shutdown(kill_workers=True)


def on_cluster(function: Callable[..., Any], tasks: Mapping[str, tuple], cluster: Any) -> Outcomes:
    """Use a Dask cluster, given its client or its scheduler's address."""
    try:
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
        names = {
            client.submit(
                _call, function, _Opaque(arguments), key=f"{name}-{uuid.uuid4().hex}"
            ): name
            for name, arguments in tasks.items()
        }
        stack.callback(lambda: client.cancel(list(names)))
        for future in distributed.as_completed(list(names), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = error
            yield names.pop(future), outcome


class _Opaque:
    """Keeps Dask from searching a scenario's lists for tasks and keys."""

    def __init__(self, arguments: tuple) -> None:
        self.arguments = arguments


def _call(function: Callable[..., Any], opaque: _Opaque) -> Any:
    return function(*opaque.arguments)

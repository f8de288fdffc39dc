"""Single measurements. Each runs in a fresh process, so that its peak memory is its own."""

import re
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import loky
import networkx as nx
import numpy as np

import blotto_lab as blotto
from blotto_core.model.result import Round
from blotto_lab.runtime.compilation import COMPILATION

from . import flow_lp
from .cases import CASES, CLASSIC, EXTENDED, LARGER, MAPS, RULES, paper

FLOW_LP_BYTES = 6e9  # of address space, which is three times what our own solves may use


def isolated(function: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    with loky.ProcessPoolExecutor(1) as executor:
        return executor.submit(_with_memory, function, *arguments).result()


def _with_memory(function: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    measured = function(*arguments)
    return measured | {"megabytes": round(_peak_bytes() / 1e6)}


def _peak_bytes() -> int:
    """On Linux `ru_maxrss` begins at the parent's peak, but `VmHWM` is the process's own."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    [kilobytes] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return 1024 * int(kilobytes)


def warm_up(game: blotto.Game) -> None:
    """Compile or load every kernel for such robots, on rings that need them all."""
    if game.threshold is None:
        blotto.solve(
            blotto.Game({"complete": 3}, 6, 5, contest=game.contest, whole=True), progress=False
        )
        return
    for sites, whole in ((4, False), (40, False), (40, True)):
        start = np.ones((game.robots.types, sites))
        ring = nx.cycle_graph(sites, nx.DiGraph)
        small = blotto.Game(ring, start, start, threshold=2, robots=game.robots, whole=whole)
        blotto.solve(small, gap=0.1, time_limit=0.25, progress=False)
    if game.steps is not None:
        blotto.solve(game, max_rounds=1, progress=False)


def solve(name: str, method: str, solver: str, gap: float, limit: float) -> dict[str, Any]:
    """Time a solve after compilation and imports, and note when each better gap was proved."""
    game = (CASES | LARGER | MAPS | RULES | EXTENDED)[name].game()
    trace = [(0.0, np.inf)]
    warm_up(game)
    if method == "paper":
        small = paper("homogeneous_g2")()
        blotto.solve(small, method=method, solver=solver, max_rounds=1, progress=False)

    def note(record: Round) -> None:
        if record.upper - record.lower < 0.97 * trace[-1][1]:
            trace.append((record.seconds, record.upper - record.lower))
        last[:] = [record]

    last: list[Round] = []
    began = time.perf_counter()
    compiled = COMPILATION.seconds
    try:
        result = blotto.solve(
            game, gap=gap, time_limit=limit, method=method, solver=solver, progress=note
        )
        status = result.status
        lower = result.lower
        upper = result.upper
    except blotto.InputError as error:
        if "licence" not in str(error):
            raise
        weight = float(game.weights.sum())
        status = "licence"
        lower = last[0].lower if last else -weight
        upper = last[0].upper if last else weight
    seconds = time.perf_counter() - began - (COMPILATION.seconds - compiled)
    points = [
        [float(f"{number:.4g}") for number in point]
        for point in [*trace[1:], (seconds, upper - lower)]
    ]
    return {
        "status": status,
        "lower": lower,
        "upper": upper,
        "seconds": seconds,
        "limit": limit,
        "weight": float(game.weights.sum() * (1 if game.steps is None else game.steps.sum())),
        "trace": points,
    }


def solve_flow_lp(name: str) -> dict[str, Any]:
    """Time the baseline, with the building of its model."""
    case = CLASSIC[name]
    began = time.perf_counter()
    resource.setrlimit(resource.RLIMIT_AS, (int(FLOW_LP_BYTES), resource.RLIM_INFINITY))
    try:
        value = flow_lp.value(case.game(), case.paper)
        status = "time_limit" if value is None else "converged"
    except MemoryError:
        value = None
        status = "memory"
    return {"status": status, "value": value, "seconds": time.perf_counter() - began}


def first_solve(name: str) -> dict[str, Any]:
    """Time the compiling and the solving of a process that finds no kernel in its cache."""
    with (
        tempfile.TemporaryDirectory() as empty,
        loky.ProcessPoolExecutor(1, env={"NUMBA_CACHE_DIR": empty}) as executor,
    ):
        return executor.submit(_times, name).result()


def _times(name: str) -> dict[str, Any]:
    result = blotto.solve(paper(name)(), progress=False)
    return {"compile_seconds": result.compile_seconds, "seconds": result.seconds}


def respond(name: str, support: int, gap: float | None, repeats: int) -> dict[str, Any]:
    """Time a proved best response to a mix of random allocations."""
    game = CASES[name].game() if name in CASES else paper(name)()
    warm_up(game)
    mixes = [blotto.Mix(game.reach("blue").sample(support, seed)) for seed in range(repeats)]
    began = time.perf_counter()
    responses = [blotto.best_response(game, "red", mix, gap=gap) for mix in mixes]
    seconds = (time.perf_counter() - began) / repeats
    return {
        "support": support,
        "seconds": seconds,
        "gap": max(r.bound - r.value for r in responses),
    }

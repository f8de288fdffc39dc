"""Watched games: our solve, and one linear program a position on a sample."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import blotto_lab as blotto
from blotto_core.milp.stopping import StopSignal
from blotto_core.subgame import equilibrium
from blotto_lab.runtime.budget import Budget
from blotto_lab.watched.tables import WatchedResult

from .cases import WATCHED

SAMPLE = 2000  # positions


def solve(name: str) -> dict[str, Any]:
    """Time a solve from the game alone, once its kernels are compiled."""
    case = WATCHED[name]
    game = case.game()
    blotto.solve(blotto.Game({"complete": 3}, 4, 3, steps=2, watched=True), progress=False)
    began = time.perf_counter()
    result = blotto.solve(game, gap=case.gap, time_limit=case.within, progress=False)
    seconds = time.perf_counter() - began - result.compile_seconds
    assert isinstance(result, WatchedResult)
    with tempfile.TemporaryDirectory() as folder:
        blotto.save_result(result, path := Path(folder) / "result.json")
        size = path.stat().st_size
    facts = {key: getattr(result, key) for key in ("status", "lower", "upper")}
    positions = 1 + sum(table.size for table in result.tables.lower)
    return facts | {"seconds": seconds, "positions": positions, "bytes": size}


def linear_programs(name: str) -> dict[str, Any]:
    """Time HiGHS on the whole matrices of random positions, and compare its values with ours."""
    result = blotto.solve(WATCHED[name].game(), progress=False)
    assert isinstance(result, WatchedResult) and result.listed
    game = result.listed
    tables = [*result.tables.lower, game.last_table(Budget())]
    rng = np.random.default_rng(0)
    sizes = np.array([table.size for table in tables[:-1]])
    seconds = 0.0
    differences = []
    for played in rng.choice(len(sizes), SAMPLE, p=sizes / sizes.sum()) + 1:
        red, blue = rng.integers(game.shape(played), size=(1, 2)).T
        moves = game.transitions(played + 1)
        matrix = tables[played][np.ix_(moves["red"].of(red[0]), moves["blue"].of(blue[0]))]
        scaled = matrix / game.rewards.span(played + 1)
        began = time.perf_counter()
        reds, blues = equilibrium(scaled, StopSignal())
        seconds += time.perf_counter() - began
        theirs = game.rewards.joined(
            played, game.sums(played).pairs(red, blue), reds @ matrix @ blues
        )
        differences.append(np.abs(theirs - tables[played - 1][red, blue]).max())
    return {"sample": SAMPLE, "seconds": seconds / SAMPLE, "difference": float(max(differences))}

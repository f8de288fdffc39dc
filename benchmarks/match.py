"""Games for the match: our solve, one linear program over the full matrix, and a second search.

The last two share no code with the solver. All games here go by majority, with one type of robot.
"""

import math
import resource
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numba import njit
from scipy.optimize import linprog

import blotto_lab as blotto
from blotto_core.model import Floats, Ints

from .cases import MATCHES
from .measure import FLOW_LP_BYTES

SEARCH_SECONDS = 120  # against each mix, on a core of its own
_MOVES = 20_000  # in one run of annealing
_HEAT = 0.003  # at its start: a fifth of what is to be gained


def solve(name: str, gap: float, limit: float) -> dict[str, Any]:
    """Time a solve once its kernels are compiled. Where no proof is in reach, search against it."""
    game = MATCHES[name].game()
    small = blotto.Game({"complete": 6}, 20, 18, weights=range(1, 7), objective="match")
    blotto.solve(small, gap=0.01, progress=False)
    began = time.perf_counter()
    result = blotto.solve(game, gap=gap, time_limit=limit, progress=False)
    seconds = time.perf_counter() - began - result.compile_seconds
    facts = {key: getattr(result, key) for key in ("status", "lower", "upper", "estimate")}
    facts |= {"seconds": seconds, "support": max(len(result.red), len(result.blue))}
    if MATCHES[name].gap is None:
        with ThreadPoolExecutor(2) as threads:
            searches = [
                threads.submit(best_found, mix, game.weights, int(fleet.sum()), SEARCH_SECONDS)
                for mix, fleet in ((result.blue, game.red), (result.red, game.blue))
            ]
            facts["gains"] = [search.result() for search in searches]
    return facts


def best_found(against: blotto.Mix, weights: Floats, robots: int, seconds: float) -> float:
    """Anneal from ever new random allocations of the classic game, and return the best payoff."""
    theirs = np.ascontiguousarray(against.allocations[:, 0].T, np.int32)
    chances = against.probabilities.astype(np.float32)
    rng = np.random.default_rng(1)
    best = -math.inf
    began = time.perf_counter()
    while time.perf_counter() - began < seconds:
        start = rng.multinomial(robots, rng.dirichlet(weights / weights.mean()))
        found = _anneal(start, theirs, weights.astype(np.int32), chances, rng)
        best = max(best, against.probabilities @ np.sign(np.sign(found - theirs.T) @ weights))
    return float(best)


@njit(nogil=True, fastmath=True)
def _anneal(held: Ints, theirs: Any, weights: Any, chances: Any, rng: Any) -> Ints:
    totals = np.zeros(len(chances), np.int32)
    for site, amount in enumerate(held):
        totals += (weights[site] * np.sign(amount - theirs[site])).astype(np.int32)
    trial = totals.copy()
    value = -1.0
    best = -1.0
    found = held.copy()
    for move in range(_MOVES):
        giver = rng.integers(0, len(held))
        taker = (giver + rng.integers(1, len(held))) % len(held)
        amount = min(int((held[giver] + 1) ** rng.random()), held[giver])
        for k in range(len(trial)):
            trial[k] = totals[k]
        _change(trial, theirs[giver], weights[giver], held[giver], held[giver] - amount)
        _change(trial, theirs[taker], weights[taker], held[taker], held[taker] + amount)
        earned = np.float32(0)
        for k in range(len(chances)):
            earned += chances[k] * np.float32(np.int32(min(max(trial[k], -1), 1)))
        if earned >= value + _HEAT * (1 - move / _MOVES) * np.log(1 - rng.random()):
            held[giver] -= amount
            held[taker] += amount
            totals, trial = trial, totals
            value = float(earned)
        if value > best:
            best = value
            found = held.copy()
    return found


@njit(nogil=True)
def _change(totals: Any, theirs: Any, weight: int, old: int, new: int) -> None:
    before = np.int32(old)
    after = np.int32(new)
    for k in range(len(totals)):
        gained = np.int32(after > theirs[k]) - np.int32(after < theirs[k])
        lost = np.int32(before > theirs[k]) - np.int32(before < theirs[k])
        totals[k] += np.int32(weight) * np.int32(gained - lost)


def full_matrix(name: str) -> dict[str, Any]:
    """Time HiGHS on all allocations of both sides, with the building of its matrix."""
    case = MATCHES[name]
    game = case.game()
    began = time.perf_counter()
    sizes = [_count(game, start[0]) for start in (game.red, game.blue)]
    facts: dict[str, Any] = {"sizes": sizes, "status": "too_large", "value": None}
    resource.setrlimit(resource.RLIMIT_AS, (int(FLOW_LP_BYTES), resource.RLIM_INFINITY))
    if 8 * math.prod(sizes) < FLOW_LP_BYTES:
        try:
            facts |= _linear_program(game, case.paper)
        except MemoryError:
            facts["status"] = "memory"
    return facts | {"seconds": time.perf_counter() - began}


def _count(game: blotto.Game, start: Floats) -> int:
    sites = len(start)
    if all(degree == sites - 1 for _, degree in game.graph.to_undirected().degree):
        return math.comb(int(start.sum()) + sites - 1, sites - 1)
    return len(_allocations(game, start))


def _allocations(game: blotto.Game, start: Floats) -> Ints:
    """Move one robot after another."""
    found = np.zeros((1, len(start)), np.int64)
    for column in np.repeat(range(len(start)), start.astype(int)):
        site = game.sites[column]
        moves = np.eye(len(start), dtype=int)[[game.column[n] for n in (site, *game.graph[site])]]
        found = np.unique((found[:, None] + moves).reshape(-1, len(start)), axis=0)
    return found


def _linear_program(game: blotto.Game, seconds: float) -> dict[str, Any]:
    red, blue = (_allocations(game, start[0]) for start in (game.red, game.blue))
    losses = np.array([[*-np.sign(np.sign(red - own) @ game.weights), 1] for own in blue])
    solved = linprog(
        np.r_[np.zeros(len(red)), -1],
        A_ub=losses,
        b_ub=np.zeros(len(blue)),
        A_eq=[np.r_[np.ones(len(red)), 0]],
        b_eq=[1],
        bounds=[(0, None)] * len(red) + [(None, None)],
        options={"time_limit": seconds, "presolve": False},
    )
    if solved.success:
        return {"status": "converged", "value": -solved.fun}
    return {"status": "memory" if "memory" in solved.message.lower() else "time_limit"}

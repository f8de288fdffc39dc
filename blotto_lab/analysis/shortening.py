"""Mixes short enough to read, with their own proved bounds."""

import contextlib
import math
from collections.abc import Iterator, Mapping

import numpy as np

from blotto_core.milp.stopping import Stopped
from blotto_core.model import SIDES, SIGN, Floats, Ints, Mix, Result, Side, checks, opponent
from blotto_core.model.game import require_blind
from blotto_core.subgame import NEGLIGIBLE

from ..games.mixes import each_mix, truncated
from ..io.account import located
from ..runtime.budget import Budget
from ..solvers.interface import SearchableGame
from ..solvers.loop import certificate_for, first_certificate
from ..solvers.multistart import afresh
from ..solvers.overreach import within_reach
from ..solvers.portfolio.proof import Goal
from ..solvers.presolve.sites import Presolve
from ..solvers.restricted_game.linear_program import solve_exactly
from ..solving.objectives import methods_for

_CANDIDATES = 400  # of a side's likeliest allocations: linear programs on more get slow
_EXCHANGES = 40  # each takes a linear program and a search
_CHOOSING = 10  # work, where there is no time limit: as much as a best response gets
# The proof need only be tight beside what shortening has lost, or beside the gap that there was.
_OF_LOSS = 0.03
_OF_GAP = 0.25
_EFFORT = 5


def shorten(result: Result, size: int, *, seed: int = 0, time_limit: float | None = None) -> Result:
    """Return a result whose mixes have at most `size` allocations each, with newly proved bounds.

    The allocations come from the given mixes. The choice is greedy, so a better one may exist; the
    gap is usually much wider than before. A side whose start is hidden has `size` for each case.

    The choice gets half of `time_limit`, or without one about ten seconds' work. If the time runs
    out, the result's `advice` says so.
    """
    size = checks.integer(size, "size", 1)
    clock = Budget(None if time_limit is None else checks.positive(time_limit, "time_limit"))
    require_blind(result.game, "shortening", "it has a mix for each position")
    presolve = Presolve(result.game, result.red, result.blue)
    game = methods_for(presolve).game
    rngs = dict(
        zip(SIDES, np.random.default_rng(checks.integer(seed, "seed")).spawn(2), strict=True)
    )
    with located("the result is faulty"):
        given = {
            side: within_reach(presolve.site_sum, side, claim.mix)
            for side, claim in presolve.certificates(result).items()
        }
    latest = {side: truncated(given[side], size) for side in SIDES}

    def choose(side: Side) -> None:
        if max(map(len, each_mix(given[side]))) > size:
            for mix in _choices(game, given, side, size, rngs[side], choosing):
                latest[side] = mix

    def prove(side: Side) -> None:
        rival = opponent(side)
        oracle = game.oracle(rival, mixes[side])
        found = afresh(oracle, game.strategies[rival], rngs[side], proving, given[rival])
        lost = found.scores[0] + SIGN[side] * result.value
        goal = Goal(slack=max(_OF_LOSS * lost, _OF_GAP * result.gap, 0), effort=_EFFORT)
        proved = oracle.proof(found.allocations, proving).advance(goal)
        both[side] = certificate_for(game, side, mixes[side], proved)

    with contextlib.suppress(Stopped), Budget(clock.share(1 / 2)) as choosing:
        choosing.both(choose)
    late = choosing.remaining <= 0
    mixes = dict(latest)  # a thread that is slow to stop may still write to the other
    both = {side: first_certificate(game, side, mixes[side]) for side in SIDES}
    with contextlib.suppress(Stopped), Budget(clock.share(1)) as proving:
        proving.both(prove)
    kept = ("target_gap", "solver", "seed", "seconds", "compile_seconds")
    facts = {key: getattr(result, key) for key in kept}
    if late or proving.remaining <= 0:
        facts["advice"] = "The time limit cut the shortening short. More time would narrow the gap."
    facts |= {"history": result.history, "status": "shortened"}
    return presolve.result(dict(both), game.value, **facts)


def _choices(
    game: SearchableGame,
    given: Mapping[Side, Mix],
    side: Side,
    size: int,
    rng: np.random.Generator,
    budget: Budget,
) -> Iterator[Mix]:
    """Drop the least played allocations a few at a time, then try exchanging one for another.

    Each step finds the best probabilities against all the responses met so far, and looks for more.
    It yields each mix that is the best to stop with.
    """
    rival = opponent(side)
    allowed = game.strategies[side]
    opposing = game.strategies[rival]
    own, cases = _likeliest(given[side], _CANDIDATES, 2 * size)
    responses, their_cases = _likeliest(given[rival], _CANDIDATES, 1)
    matrix = game.matrix(own, responses, side)
    ours = allowed.information_sets(cases)
    chosen = np.arange(len(own))
    pressure = np.zeros(matrix.shape[1])
    best = -math.inf
    exchanges = 0
    work = 0.0
    while exchanges < _EXCHANGES and (work < _CHOOSING or budget.limit < math.inf):
        likely = np.ones(len(chosen)), np.pad(pressure, (0, matrix.shape[1] - len(pressure)))
        sets = ours.only(chosen), opposing.information_sets(their_cases)
        shares, pressure, solving = solve_exactly(matrix[chosen], budget, likely, sets)
        order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > NEGLIGIBLE)]
        chosen = chosen[order]
        shares = shares[order]
        gains = ours.levelled(np.einsum("ij,j", matrix, sets[1].weighted(pressure)), chosen)
        rows = np.append(chosen, np.unique(cases, return_index=True)[1])  # a spare for each case
        padded = np.pad(shares, (0, len(rows) - len(shares)))
        mix = allowed.mix(own[rows], cases[rows], padded, padded > 0)
        if not exchanges:
            yield truncated(mix, size)
        searched = afresh(game.oracle(rival, mix), opposing, rng, budget, count=16)
        found = searched.allocations[:8]
        work += solving + searched.work
        matrix = np.hstack([matrix, game.matrix(own, found.reshape(-1, *own.shape[1:]), side)])
        their_cases = np.append(their_cases, np.tile(np.unique(their_cases), len(found)))
        if not (kept := _thinned(cases[chosen], size)).all():
            chosen = chosen[kept]
            continue
        losses = -np.einsum("i,ij", ours.only(chosen).weighted(shares), matrix[chosen])
        theirs = opposing.information_sets(their_cases)
        guarantee = -float(theirs.chances @ theirs.tops(losses))
        if guarantee > best:
            best = guarantee
            yield mix
        gains[chosen] = -math.inf
        chosen = np.append(chosen, rng.choice(np.argsort(-gains)[: min(3, len(own) - len(chosen))]))
        exchanges += 1


def _likeliest(mix: Mix, count: int, least: int) -> tuple[Floats, Ints]:
    """Return about `count` allocations, and the number of each one's case."""
    count = max(count // len(each_mix(mix)), least)
    each = [
        m.allocations[np.argsort(-m.probabilities, kind="stable")[:count]] for m in each_mix(mix)
    ]
    return np.concatenate(each), np.repeat(range(len(each)), list(map(len, each)))


def _thinned(cases: Ints, size: int) -> np.ndarray:
    """Mark the rows to keep: of a case that has too many, all but the last tenth."""
    places = np.tril(cases[:, None] == cases).sum(axis=1)
    return places <= np.maximum(size, (0.9 * np.bincount(cases)).astype(int))[cases]

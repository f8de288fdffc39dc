"""Mixes short enough to read, with their own proved bounds."""

import dataclasses
import math

import numpy as np

from ..fast.proofs.proof import Goal
from ..fast.subgame.linear_program import solve_exactly
from ..fast.toolkits import toolkit_for
from ..files.account import located
from ..model import SIDES, SIGN, Floats, Mix, Problem, Result, Side, checks, opponent
from ..model.certificates import Certificate, certified
from ..model.focus import Focus
from ..model.overreach import within_reach
from ..runtime.budget import Budget
from ..subgame import NEGLIGIBLE

_CANDIDATES = 400  # of a side's likeliest allocations: linear programs on more get slow
_EXCHANGES = 40  # each takes a linear program and a search
# The proof need only be tight beside what shortening has lost, or beside the gap that there was.
_OF_LOSS, _OF_GAP, _EFFORT = 0.03, 0.25, 5


def shorten(result: Result, size: int, *, seed: int = 0) -> Result:
    """Return a result whose mixes have at most `size` allocations each, with newly proved bounds.

    The allocations come from the given mixes. The choice is greedy, so a better one may exist; the
    gap is usually much wider than before.
    """
    size, focus = checks.integer(size, "size", 1), Focus(result.game, result.red, result.blue)
    result, game = focus.inwards(result), focus.game
    rngs, kit = np.random.default_rng(checks.integer(seed, "seed")).spawn(2), toolkit_for(game)
    with located("the result is faulty"):
        red, blue = (within_reach(game, side, getattr(result, side)) for side in SIDES)
    result = dataclasses.replace(result, red=red, blue=blue)

    def shortened(side: Side) -> Certificate:
        own, rng = getattr(result, side), rngs[SIDES.index(side)]
        mix = own if len(own) <= size else _choose(result, side, size, rng, budget)
        problem = Problem.of(game, opponent(side), mix)
        found = kit.search.afresh(problem, rng, budget, getattr(result, opponent(side)))
        lost = found.scores[0] + SIGN[side] * result.value
        goal = Goal(slack=max(_OF_LOSS * lost, _OF_GAP * result.gap, 0), effort=_EFFORT)
        return kit.prover("highs")(problem, found.allocations, goal, budget).certificate(mix)

    with Budget() as budget:
        both = budget.both(shortened)
    kept = ("target_gap", "solver", "seed", "seconds", "compile_seconds")
    facts = {key: getattr(result, key) for key in kept}
    return focus.outwards(certified(game, both, result.history, status="shortened", **facts))


def _choose(result: Result, side: Side, size: int, rng: np.random.Generator, budget: Budget) -> Mix:
    """Drop the least played allocations a few at a time, then try exchanging one for another.

    Each step finds the best probabilities against all the responses met so far, and looks for more.
    """
    game, other = result.game, getattr(result, opponent(side))
    search, rule = toolkit_for(game).search, game.rule.seen_by(side)
    own = _likeliest(getattr(result, side), max(_CANDIDATES, 2 * size))
    matrix = rule.matrix(own, _likeliest(other, _CANDIDATES))
    chosen, pressure = np.arange(len(own)), np.zeros(matrix.shape[1])
    best: tuple[float, Mix] | None = None
    exchanges = 0
    while exchanges < _EXCHANGES or best is None:
        likely = np.ones(len(chosen)), np.pad(pressure, (0, matrix.shape[1] - len(pressure)))
        shares, pressure, _ = solve_exactly(matrix[chosen], budget, likely)
        order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > NEGLIGIBLE)]
        chosen, shares = chosen[order], shares[order] / shares[order].sum()
        gains = np.einsum("ij,j", matrix, pressure)
        mix = Mix(own[chosen], shares)
        found = search.afresh(Problem.of(game, opponent(side), mix), rng, budget, count=16)
        matrix = np.hstack([matrix, rule.matrix(own, found.allocations[:8])])
        if len(chosen) > size:
            chosen = chosen[: max(size, min(len(chosen) - 1, int(0.9 * len(chosen))))]
            continue
        guarantee = float(np.einsum("i,ij", shares, matrix[chosen]).min())
        best = (guarantee, mix) if best is None or guarantee > best[0] else best
        gains[chosen] = -math.inf
        chosen = np.append(chosen, rng.choice(np.argsort(-gains)[: min(3, len(own) - len(chosen))]))
        exchanges += 1
    return best[1]


def _likeliest(mix: Mix, count: int) -> Floats:
    return mix.allocations[np.argsort(-mix.probabilities, kind="stable")[:count]]

"""Mixes short enough to read, with their own proved bounds."""

import dataclasses
import math

import numpy as np

from .files.text import located
from .model import checks
from .model.checks import Floats
from .model.game import SIDES, Side, opponent
from .model.mix import Mix
from .model.payoffs import payoff, payoff_matrix
from .model.result import Result
from .solver.budget import Budget
from .solver.oracles.problem import Goal, Problem, Proof
from .solver.oracles.provers import prover_for
from .solver.oracles.search import searched
from .solver.reachability import within_reach
from .solver.subgame.linear_program import solve_exactly
from .solver.verification import BOUND_OF

_CANDIDATES = 400
_EXCHANGES = 40


def shorten(result: Result, size: int, *, seed: int = 0) -> Result:
    """Return a result whose mixes have at most `size` allocations each, with newly proved bounds.

    The allocations come from the given mixes. The choice is greedy, so a better one may exist; the
    gap is usually much wider than before.
    """
    size, game = checks.integer(size, "size", 1), result.game
    rngs = dict(
        zip(SIDES, np.random.default_rng(checks.integer(seed, "seed")).spawn(2), strict=True)
    )
    with located("the result is faulty"):
        red, blue = (within_reach(game, side, getattr(result, side)) for side in SIDES)
    result = dataclasses.replace(result, red=red, blue=blue)

    def shortened(side: Side) -> tuple[Mix, Proof]:
        own, other = getattr(result, side), getattr(result, opponent(side))
        mix = own if len(own) <= size else _choose(result, side, size, rngs[side], budget)
        problem = Problem(game, opponent(side), mix)
        found = searched(problem, rngs[side], budget, other)
        lost = found.scores[0] + (result.value if side == "red" else -result.value)
        goal = Goal(slack=max(0.03 * lost, 0.25 * result.gap, 0), effort=5)
        return mix, prover_for(game, "auto", "highs")(problem, found.allocations, goal, budget)

    with Budget() as budget:
        (red, low), (blue, high) = budget.both(shortened).values()
    return dataclasses.replace(
        result,
        status="shortened",
        red=red,
        blue=blue,
        value=payoff(game, red, blue),
        lower=-float(low.bound),
        upper=float(high.bound),
        method="auto",
        advice="",
        proof={
            BOUND_OF[s]: {**p.recipe, "work": p.work}
            for s, p in zip(SIDES, (low, high), strict=True)
        },
        proved_by={"lower": low.prover, "upper": high.prover},
    )


def _choose(result: Result, side: Side, size: int, rng: np.random.Generator, budget: Budget) -> Mix:
    """Drop the least played allocations a few at a time, then try exchanging one for another.

    Each step finds the best probabilities against all the responses met so far, and looks for more.
    """
    game, other = result.game, getattr(result, opponent(side))
    own = _likeliest(getattr(result, side), max(_CANDIDATES, 2 * size))
    matrix = payoff_matrix(game, own, _likeliest(other, _CANDIDATES))
    chosen, pressure = np.arange(len(own)), np.zeros(matrix.shape[1])
    best: tuple[float, Mix] | None = None
    exchanges = 0
    while exchanges < _EXCHANGES or best is None:
        likely = np.ones(len(chosen)), np.pad(pressure, (0, matrix.shape[1] - len(pressure)))
        shares, pressure, _ = solve_exactly(matrix[chosen], budget, likely)
        order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 1e-9)]
        chosen, shares = chosen[order], shares[order] / shares[order].sum()
        gains = np.einsum("ij,j", matrix, pressure)
        mix = Mix(own[chosen], shares)
        found = searched(Problem(game, opponent(side), mix), rng, budget, count=16)
        matrix = np.hstack([matrix, payoff_matrix(game, own, found.allocations[:8])])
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

"""Many good responses at once, from local search. What it finds is an estimate, never a bound."""

from typing import NamedTuple

import numpy as np

from ...model.checks import Floats
from ...model.mix import Mix
from ...model.rules import Cyclic
from ..budget import Budget
from . import curve_search, cyclic_search
from .problem import Problem


class Found(NamedTuple):
    """Reachable allocations and what they earn, best first."""

    allocations: Floats
    scores: Floats
    work: float

    def joined(self, other: "Found") -> "Found":
        scores = np.concatenate([self.scores, other.scores])
        order = np.argsort(-scores, kind="stable")
        allocations = np.concatenate([self.allocations, other.allocations])
        return Found(allocations[order], scores[order], self.work + other.work)


def search(problem: Problem, starts: Floats, rng: np.random.Generator, budget: Budget) -> Found:
    """Climb from each of `starts`, which must be reachable."""
    kind = cyclic_search if isinstance(problem.game.robots, Cyclic) else curve_search
    state = rng.integers(2**63, size=1, dtype=np.uint64)
    allocations, work = kind.climb(problem, np.array(starts, order="C"), state, budget.flag)
    budget.check()
    return ranked(problem, allocations, work)


def searched(
    problem: Problem,
    rng: np.random.Generator,
    budget: Budget,
    own: Mix | None = None,
    count: int = 32,
) -> Found:
    """Search outside a solve: from random allocations, and from the best of the side's `own`."""
    starts = problem.reach._scattered(count, rng, 0.4)
    if own is None:
        found = search(problem, starts, rng, budget)
    else:
        known = ranked(problem, own.allocations)
        found = search(problem, np.concatenate([known.allocations[:count], starts]), rng, budget)
        found = found.joined(known)
    return search(problem, found.allocations[: count // 4].repeat(2, axis=0), rng, budget).joined(
        found
    )


def ranked(problem: Problem, allocations: Floats, work: float = 0.0) -> Found:
    """Score allocations exactly, and sort them."""
    scores = problem.scores(allocations)
    order = np.argsort(-scores, kind="stable")
    work += 6e-10 * allocations.size * len(problem.against)
    return Found(allocations[order], scores[order], work)

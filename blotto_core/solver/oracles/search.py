"""Many good responses at once, from local search. What it finds is an estimate, never a bound."""

from typing import NamedTuple

import numpy as np

from ...model.checks import Floats
from ...model.mix import Mix
from ...model.rules import Cyclic
from ..budget import Budget
from . import curve_search, cyclic_search
from .moving import Moving
from .problem import Problem, Proof

_MOST_FLOWS = 250_000  # held at once: 2 MB, which stay in the processor's cache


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
    moving = Moving(problem)
    if not len(moving.sites):
        return ranked(problem, starts)
    kind = cyclic_search if isinstance(problem.game.robots, Cyclic) else curve_search
    (climb, work), reach = kind.climber(moving.part), moving.part.reach
    state, found = rng.integers(2**63, size=1, dtype=np.uint64), []
    batch = max(_MOST_FLOWS // (len(reach.start) * len(reach._arcs.site)), 1)
    for at in range(0, len(starts), batch):
        flows = reach._flows(moving.inwards(starts[at : at + batch]))
        climb(flows, reach._arrivals(flows), state, budget.flag)
        budget.check()
        found.append(moving.outwards(reach._arrivals(flows)))
    return ranked(problem, np.concatenate(found), len(starts) * work)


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
        # Stored amounts may be just out of reach, and must not pass for a response.
        known = problem.reach._nearest(ranked(problem, own.allocations).allocations[:count])
        found = search(problem, np.concatenate([known, starts]), rng, budget)
        found = found.joined(ranked(problem, known))
    return search(problem, found.allocations[: count // 4].repeat(2, axis=0), rng, budget).joined(
        found
    )


def ranked(problem: Problem, allocations: Floats, work: float = 0.0) -> Found:
    """Score allocations exactly, and sort them."""
    scores = problem.scores(allocations)
    order = np.argsort(-scores, kind="stable")
    work += 6e-10 * allocations.size * len(problem.against)
    return Found(allocations[order], scores[order], work)


def tighter(problem: Problem, first: Proof, second: Proof) -> Proof:
    """Return the proof with the lower bound, with the responses and the work of both."""
    responses = ranked(problem, np.concatenate([first.responses, second.responses])).allocations
    return min(first, second, key=lambda proof: proof.bound)._replace(
        responses=responses, work=first.work + second.work, final=first.final or second.final
    )

"""The most that the sites still to come can add, against each opposing allocation by itself.

That is a knapsack: it forgets the map, and counts all types of robots together. Where its tables
would be too large, it forgets the robots' number too, and each site has all that can reach it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Ints
from blotto_core.model.boxes import points

from ..compiled.kernels import helper, kernel
from ..compiled.network import CompiledNetwork
from ..compiled.simd import is_raised, narrowed
from ..runtime.budget import Budget
from ..solvers import costs
from .problem import MatchProblem
from .terms import Terms, slot_of

_MOST_ENTRIES = 1e8  # in the tables, of two bytes each as a rule
_MOST_POINTS = 1e6  # vectors of amounts
_MOST_WORK = 3.0  # each proof pays it anew


class Relaxation(NamedTuple):
    """Robots are counted beyond what each site must hold."""

    best: NDArray  # (levels + 1) x robots left in this step x opposing allocations
    fresh: Ints  # by level: the robots of the step that begins there, or -1
    counted: int  # what a robot counts: 1, or 0 if their number is forgotten


def spare_robots(network: CompiledNetwork) -> Ints:
    """Return how many robots in each step are beyond what the sites must hold."""
    least = network.least.reshape(network.types, network.steps, -1).sum(axis=(0, 2))
    return (network.totals.sum() - least).astype(np.int64)


def first_work(problem: MatchProblem) -> float:
    """Return the work of the relaxation."""
    total = problem.total
    rows = total.network.sites * len(total.theirs) * total.rule.relative_cost
    return _knapsack_work(problem) or costs.MATCH_TERM * rows


def _knapsack_work(problem: MatchProblem) -> float:
    """It is 0 if they are too large."""
    network = problem.total.network
    entries = (spare_robots(network).max() + 1.0) * len(problem.total.theirs)
    rows = network.holdings * len(problem.total.theirs) * problem.total.rule.relative_cost
    work = costs.MATCH_KNAPSACK * network.holdings * entries + costs.MATCH_TERM * rows
    small = network.holdings <= _MOST_POINTS and (network.sites + 1) * entries <= _MOST_ENTRIES
    return work if small and work <= _MOST_WORK else 0.0


def relaxation_of(problem: MatchProblem, terms: Terms, order: Ints, budget: Budget) -> Relaxation:
    """`order` has the site of each level. A step's sites must follow one another."""
    network = problem.total.network
    counted = int(_knapsack_work(problem) > 0)
    least, most = (each.T[order].astype(np.int64) for each in (network.least, network.most))
    level, amounts = points(least if counted else most, most)
    steps = order // (network.sites // network.steps)
    robots = counted * spare_robots(network)
    fresh = np.where(np.diff(steps, prepend=-1) != 0, robots[steps], -1)
    shape = len(order) + 1, robots.max() + 1, len(problem.total.theirs)
    relaxation = Relaxation(np.zeros(shape, terms.odds.start.dtype), np.r_[fresh, 0], counted)
    sizes = counted * (amounts - least[level]).sum(axis=1)
    first = np.searchsorted(level, np.arange(len(order) + 1))
    _fill(terms, order, first, np.ascontiguousarray(amounts), sizes, relaxation, budget.flag)
    budget.check()
    return relaxation


@kernel(_nrt=False)
def _fill(
    terms: Terms,
    order: Ints,
    first: Ints,
    amounts: Ints,
    sizes: Ints,
    relaxation: Relaxation,
    flag: NDArray,
) -> None:
    """A level's first vector has the size 0, so it serves any number of robots."""
    rows, odds = terms
    best, fresh, _ = relaxation
    for level in range(len(order) - 1, -1, -1):
        for point in range(first[level], first[level + 1]):
            if is_raised(flag):
                return
            row = rows.rows[slot_of(rows, odds.probabilities, order[level], amounts[point])]
            for left in range(sizes[point], best.shape[1]):
                later = fresh[level + 1] if fresh[level + 1] >= 0 else left - sizes[point]
                _offer(best[level, left], row, best[level + 1, later], point == first[level])


@helper
def _offer(best: NDArray, row: NDArray, later: NDArray, is_first: bool) -> None:
    for k in range(len(best) if is_first else 0):
        best[k] = row[k] + later[k]
    for k in range(len(best)):
        best[k] = max(best[k], narrowed(best, row[k] + later[k]))

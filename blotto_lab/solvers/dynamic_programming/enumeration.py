"""The best response of a few whole robots under any rule, by trying every allocation."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints
from blotto_core.model.boxes import points, strides

from ...compiled.kernels import kernel
from ...compiled.network import CompiledNetwork
from ...compiled.simd import is_raised
from ...runtime.budget import Budget
from .. import costs
from ..local_search.climbing import ranked
from ..portfolio.prover import Run, Update
from ..problem import Problem

_MOST_WORK = 3.0  # it cannot stop halfway, and beyond this the other provers do better
_MOST_LISTED = 2e6  # amounts in one type's allocations
_MOST_POINTS = 1e6  # in the sites' tables


class _Payoffs(NamedTuple):
    """The sites' tables, end to end."""

    values: Floats
    origins: Ints  # where each site's begins
    partial: Ints  # room for each site's place, given all the types but the last


def _cost(network: CompiledNetwork) -> float:
    """Estimate the work of the proof, from a count of the allocations that may be too high."""
    choices = np.diff(network.arcs.first_out)
    counts = []
    for free, room in zip(network.free, network.in_range - network.garrisons, strict=True):
        by_source = sum(map(log_splits, free, choices))
        counts.append(min(by_source, log_splits(free.sum(), int(np.count_nonzero(room)) or 1)))
    small = max(counts) < math.log(_MOST_LISTED / network.sites)
    if not (network.whole and small and network.holdings <= _MOST_POINTS):
        return math.inf
    trying = costs.ENUMERATION_SITE * network.sites * math.exp(min(sum(counts), 50))
    work = costs.ENUMERATION_CALL + costs.HOLDING * network.holdings + trying
    return work if work <= _MOST_WORK else math.inf


def log_splits(robots: float, sites: int) -> float:
    return math.lgamma(robots + sites) - math.lgamma(robots + 1) - math.lgamma(sites)


class Enumeration:
    """The prover."""

    name = "enumeration"

    def applies(self, problem: Problem) -> bool:
        """It lists the allocations of one step, of whole robots that are few enough."""
        return problem.network.steps == 1 and _cost(problem.network) < math.inf

    def first_cost(self, problem: Problem) -> float:
        return _cost(problem.network)

    def updates(self, run: Run) -> Iterator[Update]:
        yield _solve(run.problem, run.known, run.budget)


def _solve(problem: Problem, known: Floats, budget: Budget) -> Update:
    """Tabulate each site, and add up the tables for every choice of one allocation a type."""
    network = problem.network
    listed = _allocations(problem.network)
    least, most = (each.T.astype(np.int64) for each in (network.least, network.most))
    site, amounts = points(least, most)
    shares = problem.rule.shares(site, amounts.astype(float), problem.marginals())
    kinds = np.argsort([len(each) for each in listed], kind="stable")  # the longest loop is inmost
    apart = strides(most - least + 1)
    places = np.concatenate([(listed[n] - least[:, n]) * apart[:, n] for n in kinds])
    first = np.cumsum([0, *(len(listed[kind]) for kind in kinds)])
    origins = np.searchsorted(site, range(network.sites))
    trial, chosen = np.zeros((2, len(kinds)), int)
    tables = _Payoffs(problem.rule.weights[site] * shares, origins, origins.copy())
    value = _try_all(tables, places, first, trial, chosen, budget.flag)
    budget.check()
    response = np.empty_like(known[0])
    response[kinds] = [listed[kind][row] for kind, row in zip(kinds, chosen, strict=True)]
    best = ranked(problem, np.stack([response, known[0]]))
    return Update(_cost(network), value + problem.rounding(), best, optimal=True)


@functools.lru_cache(maxsize=2)  # red's and blue's
def _allocations(network: CompiledNetwork) -> list[Ints]:
    """List each type's allocations, by adding its robots one at a time."""
    arcs = network.arcs
    listed = []
    for kind, free in enumerate(network.free):
        found = network.garrisons[[kind]].astype(np.int64)
        for source in np.repeat(range(len(free)), free.astype(int)):
            ends = arcs.site[arcs.first_out[source] : arcs.first_out[source + 1]]
            found = found[:, None] + np.equal.outer(ends, range(network.sites))
            found = np.unique(found.reshape(-1, network.sites), axis=0)
        lawful = (network.least[kind] <= found) & (found <= network.most[kind])
        listed.append(found[lawful.all(axis=1)])
    return listed


@kernel(_nrt=False)
def _try_all(
    tables: _Payoffs, places: Ints, first: Ints, trial: Ints, chosen: Ints, flag: NDArray
) -> float:
    """Count through the choices in `trial`, and leave the best in `chosen`."""
    payoffs, origins, partial = tables
    last = len(first) - 2
    best = -np.inf
    kind = 0
    while kind >= 0 and not is_raised(flag):
        for site, place in enumerate(origins):
            for kind in range(last):
                place += places[first[kind] + trial[kind], site]
            partial[site] = place
        for row in range(first[last], first[last + 1]):
            earned = 0.0
            for site in range(len(partial)):
                earned += payoffs[np.uint64(partial[site] + places[row, site])]
            if earned > best:
                best = earned
                chosen[last] = row - first[last]
                for kind in range(last):
                    chosen[kind] = trial[kind]
        kind = last - 1
        while kind >= 0 and trial[kind] + 1 == first[kind + 1] - first[kind]:
            trial[kind] = 0
            kind -= 1
        trial[max(kind, 0)] += 1
    return best

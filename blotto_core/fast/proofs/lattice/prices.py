"""A bound for maps of any size: put a price on robots at each site, and let the sites part ways.

Whatever the prices, no allocation earns more than the sites' best profits plus the most that the
fleet can be worth. The bound stays above the best response by a margin that no refinement removes.
"""

import numpy as np
from numpy.typing import NDArray

from ....model import Floats, Problem
from ....model.flows import Arcs
from ....model.kernels import helper, kernel
from ....runtime.budget import Budget
from ...simd import is_raised
from .tables import VECTOR_WORK, covering_table

# The step size falls by _LAST_RATE over the descent: long steps find the prices, short ones settle.
_STEPS, _FIRST_RATE, _LAST_RATE = 400, 0.1, 1e-3
_MOMENTUM = 0.6  # of a step's direction is kept, which damps the zigzag across a kink
_FINENESS = 3  # of the lattice that is lifted, as in the atlas


def affordable_cells(problem: Problem, effort: float, wanted: float | None) -> int:
    """Return the cells an axis for `price_bound`: as `wanted` or `effort` allows, within memory."""
    sites = problem.network.sites
    a_cell = _STEPS * 1.5e-9 + _FINENESS**3 * VECTOR_WORK * (1 + len(problem.theirs) / 24)
    cells = wanted or (effort / sites / a_cell) ** (1 / 3)
    return int(np.clip(cells, 2, min(20, (2e7 / sites) ** (1 / 3))))


def price_bound(problem: Problem, cells: int, budget: Budget) -> tuple[float, float]:
    """Return the bound from tables of `cells` cells an axis, and the work."""
    network, least = problem.network, problem.network.least.T
    steps = (network.most.T - least) / cells
    tables = np.empty((len(least), cells + 1, cells + 1, cells + 1), np.float32)
    work = _STEPS * 1.5e-9 * tables.size
    for site, (corner, sides) in enumerate(zip(least, steps, strict=True)):
        counts = np.where(sides > 0, cells, 0)
        tables[site], cost = covering_table(problem, site, corner, sides, counts, _FINENESS)
        work += cost
        budget.check()
    unit, scale = np.where(network.totals > 0, network.totals, 1), problem.rule.total_weight
    supply = network.supply / unit[:, None]
    least, steps = np.array(least / unit, order="C"), np.array(steps / unit, order="C")
    bound = _descend(network.arcs, supply, (tables, least, steps), scale, budget.flag)
    return bound + problem.rounding(), work


@kernel
def _descend(arcs: Arcs, supply: Floats, sites: tuple, scale: float, flag: NDArray) -> float:
    """Lower the bound by subgradient steps with momentum, and return the least one seen."""
    count, best = len(sites[0]), np.inf
    prices, momentum, surplus = np.zeros((count, 3)), np.zeros((count, 3)), np.empty((count, 3))
    for step in range(_STEPS):
        bound = _profits(sites, prices, surplus)
        best = min(best, bound + _worth(arcs, supply, prices, surplus))
        rate = _FIRST_RATE * scale * count * _LAST_RATE ** (step / _STEPS)
        for at in np.ndindex(count, 3):
            momentum[at] = _MOMENTUM * momentum[at] + (1 - _MOMENTUM) * surplus[at]
            prices[at] -= rate * momentum[at]
        if is_raised(flag):
            break
    return best


@helper
def _profits(sites: tuple, prices: Floats, surplus: Floats) -> float:
    """Sum the sites' best profits, and set `surplus` to minus what they then buy."""
    (tables, least, steps), total = sites, 0.0
    for site in range(len(tables)):
        profit, where = _profit(tables[site], prices[site], steps[site])
        total += profit
        for kind in range(3):
            total -= prices[site, kind] * least[site, kind]
            surplus[site, kind] = -least[site, kind] - steps[site, kind] * where[kind]
    return total


@helper
def _profit(table: NDArray, price: Floats, step: Floats) -> tuple[float, tuple]:
    """Return the greatest entry less its cost; an interpolant less a plane peaks at an entry."""
    best, where = -np.inf, (0, 0, 0)
    first, second, third = price[0] * step[0], price[1] * step[1], price[2] * step[2]
    for i, j in np.ndindex(table.shape[:2]):
        for k in range(table.shape[2]):
            profit = table[i, j, k] - (first * i + second * j) - third * k
            if profit > best:
                best, where = profit, (i, j, k)
    return best, where


@helper
def _worth(arcs: Arcs, supply: Floats, prices: Floats, surplus: Floats) -> float:
    """Send every source's robots to its dearest site, add them to `surplus`, and price them."""
    total = 0.0
    for kind, source in np.ndindex(supply.shape):
        dearest = arcs.site[arcs.first_out[source]]
        for site in arcs.site[arcs.first_out[source] : arcs.first_out[source + 1]]:
            if prices[site, kind] > prices[dearest, kind]:
                dearest = site
        total += float(supply[kind, source] * prices[dearest, kind])
        surplus[dearest, kind] += supply[kind, source]
    return total

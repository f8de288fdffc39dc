"""A bound for maps of any size: put a price on robots at each site, and let the sites part ways.

Whatever the prices, no allocation earns more than the sites' best profits plus the most that the
fleet can be worth. The bound stays above the best response by a margin that no refinement removes.
"""

import numpy as np
from numpy.typing import NDArray

from ....model import Floats, Ints, Problem
from ....model.flows import Arcs
from ....model.kernels import helper, kernel
from ....runtime.budget import Budget
from ...simd import is_raised
from .tables import VECTOR_WORK, covering_table

_STEPS = 400
_FINENESS = 3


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
    bound = _descend(network.arcs, supply, tables, least, steps, scale, budget.flag)
    return bound + problem.rounding(), work


@helper
def _profit(table: NDArray, costs: Floats, where: Ints) -> float:
    """Return the greatest entry less its cost; an interpolant less a plane peaks at an entry."""
    best = -np.inf
    for i in range(table.shape[0]):
        for j in range(table.shape[1]):
            base = costs[0] * i + costs[1] * j
            for k in range(table.shape[2]):
                profit = table[i, j, k] - base - costs[2] * k
                if profit > best:
                    best, where[0], where[1], where[2] = profit, i, j, k
    return best


@kernel
def _descend(
    arcs: Arcs,
    supply: Floats,
    tables: NDArray,
    least: Floats,
    steps: Floats,
    scale: float,
    flag: NDArray,
) -> float:
    """Lower the bound by subgradient steps with momentum, and return the least one seen."""
    sites = len(tables)
    prices, momentum = np.zeros((sites, 3)), np.zeros((sites, 3))
    surplus, costs, where = np.empty((sites, 3)), np.empty(3), np.zeros(3, np.int64)
    best = np.inf
    for step in range(_STEPS):
        bound = 0.0
        for site in range(sites):
            for kind in range(3):
                costs[kind] = prices[site, kind] * steps[site, kind]
            bound += _profit(tables[site], costs, where)
            for kind in range(3):
                bound -= prices[site, kind] * least[site, kind]
                surplus[site, kind] = -least[site, kind] - steps[site, kind] * where[kind]
        for kind in range(3):
            for source in range(supply.shape[1]):
                dearest = arcs.site[arcs.first_out[source]]
                for arc in range(arcs.first_out[source], arcs.first_out[source + 1]):
                    if prices[arcs.site[arc], kind] > prices[dearest, kind]:
                        dearest = arcs.site[arc]
                bound += supply[kind, source] * prices[dearest, kind]
                surplus[dearest, kind] += supply[kind, source]
        best = min(best, bound)
        rate = 0.1 * scale * sites * 1e-3 ** (step / _STEPS)
        for site in range(sites):
            for kind in range(3):
                momentum[site, kind] = 0.6 * momentum[site, kind] + 0.4 * surplus[site, kind]
                prices[site, kind] -= rate * momentum[site, kind]
        if is_raised(flag):
            break
    return best

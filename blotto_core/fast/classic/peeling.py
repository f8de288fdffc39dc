"""A mix that gives each site nearly the chances that are wanted of it."""

import numpy as np
from scipy import sparse

from ...model import Floats, Ints, Mix
from ...model.marginals import Marginals
from ...model.network import Network
from ...runtime.budget import Budget
from ...runtime.highs import run_highs
from ...subgame import NEGLIGIBLE
from .knapsack import Knapsack

_FOR_EACH = 2.5  # allocations for each chance, which the linear program needs to meet them all
_MOST_TERMS = 4e4  # of that program; a larger one takes longer than a pool does
_MOST_AMOUNTS = 6e6  # in a mix, which a pool can then take over


def peeled(
    wanted: Marginals, network: Network, weights: Floats, miss: float, budget: Budget
) -> tuple[Mix, float]:
    """Take one allocation after another off the chances, until `miss` is left; count the work.

    On many sites that uses up the chances. On three it strands a tenth of them. Then each
    allocation takes only half of what it could, and a linear program chooses among them.
    """
    knapsack = Knapsack(wanted.first, int(network.totals[0] - network.least.sum()))
    sites, work = network.sites, 0.0
    rows, chances = _peel(wanted, knapsack, 1, miss, _MOST_AMOUNTS / sites, budget)
    needed = _FOR_EACH * np.count_nonzero(wanted.chances > NEGLIGIBLE)
    if 1 - chances.sum() > miss and needed * sites <= _MOST_TERMS:
        rows = np.unique(np.r_[rows, _peel(wanted, knapsack, 0.5, 0, needed, budget)[0]], axis=0)
        chances = _refitted(rows, wanted.chances, (weights / weights.mean())[wanted.sites], budget)
        work = 5e-5 * rows.size
    played = chances > NEGLIGIBLE
    mix = Mix(wanted.amounts[rows[played], 0], chances[played] / chances[played].sum())
    return mix, knapsack.work + work


def _peel(
    wanted: Marginals, knapsack: Knapsack, share: float, miss: float, most: float, budget: Budget
) -> tuple[Ints, Floats]:
    """Return up to `most` allocations, as rows of `wanted`, and the chance that each takes.

    Each is made of amounts that have much chance left, and takes a `share` of the least. What is
    left thus stays spread out, and keeps the right total on average, so that more can be taken.
    """
    left, rest, picks, taken = wanted.chances.copy(), 1.0, [], []
    spent = np.log(NEGLIGIBLE) * len(wanted.first)  # worse than any allocation with chances left
    while rest > miss and len(picks) < most:
        budget.check()
        values = np.log(left, where=left > NEGLIGIBLE, out=np.full(len(left), spent))
        rows = wanted.first[:-1] + knapsack.fill(values)[1]
        if (least := left[rows].min()) <= NEGLIGIBLE and picks:
            break
        picks.append(rows)
        taken.append(max(share * least, 2 * NEGLIGIBLE))
        left[rows], rest = left[rows] - taken[-1], rest - taken[-1]
    return np.array(picks), np.array(taken)


def _refitted(rows: Ints, wanted: Floats, worth: Floats, budget: Budget) -> Floats:
    """Find the allocations' probabilities that exceed the wanted chances least. Most are 0."""
    count, sites = rows.shape
    entries = np.ones(rows.size), rows.ravel(), sites * np.arange(count + 1)
    uses = sparse.csc_array(entries, (len(wanted), count))
    matrix = sparse.bmat([[uses, -sparse.eye(len(wanted))], [np.ones((1, count)), None]])
    cost, row_limits = np.r_[np.zeros(count), worth], (np.r_[0 * wanted, 1], np.r_[wanted, 1])
    options = {"solver": __import__("os").environ.get("S", "simplex"), "presolve": "off"}
    highs = run_highs(cost, matrix, row_limits, (0 * cost, 1 + 0 * cost), budget, options)
    budget.check()
    return np.array(highs.getSolution().col_value[:count])

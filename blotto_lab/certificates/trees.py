"""Branch and bound that keeps its tree, with the prices of a linear program at each leaf.

The program mixes each place's knots, and so maximises the concave envelopes (Falk and Soland,
1969). A place may hold another strength than arrives, at a penalty that no gain can pay for. So no
node is infeasible, and the checker needs only one kind of leaf.
"""

import heapq
import itertools
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from blotto_core.milp.highs import run_highs
from blotto_core.model import Floats, Ints

from ..runtime.budget import Budget
from ..solvers.curves import site_curves
from .numbers import stated
from .unrolled import UnrolledProblem

_EXACT = 1e-10  # of the mean weight: a leaf whose envelopes are all this close is not divided
_DEEPEST = 300  # each split nests the file twice, and Python's parser stops near 1,000


class _Branch:
    """Each place keeps its knots from `low` to `high`. A leaf has no `halves`."""

    def __init__(self, low: Ints, high: Ints, depth: int) -> None:
        self.low = low
        self.high = high
        self.depth = depth
        self.bound = np.inf
        self.prices = np.zeros(len(low))
        self.knot = -1  # at which to divide it, if that would help
        self.halves: tuple[_Branch, _Branch] | None = None


class TreeSearch:
    """The linear program counts strength in thresholds, and payoffs in mean weights."""

    def __init__(self, problem: UnrolledProblem, unit: Fraction, most_leaves: int) -> None:
        self.network = problem.network
        self.rule = problem.rule
        self.unit = unit
        self.most_leaves = most_leaves
        self.curves = site_curves(problem)
        self.places = np.repeat(np.arange(self.network.sites), np.diff(self.curves.first))
        self.in_play = np.flatnonzero(self.network.in_range.any(axis=0))
        self.weight = float(self.rule.weights.mean())
        self.strengths = self.curves.strength / self.rule.threshold
        self.payoffs = self.curves.payoff / self.weight
        self.root = _Branch(self.curves.first[:-1], self.curves.first[1:] - 1, 0)
        self.bound = np.inf
        self.open = True
        self._leaves: list[tuple[float, int, _Branch]] = []
        self._order = itertools.count()
        self._highs: Any = None

    def improve(self, budget: Budget) -> None:
        """Solve the root, or else divide the leaf with the greatest bound."""
        if self._highs is None:
            self._highs = run_highs(*self._program(), budget, {"solver": "simplex"})
            self._read(self.root, budget)
        else:
            _, _, leaf = heapq.heappop(self._leaves)
            place = self.places[leaf.knot]
            below = _Branch(leaf.low, leaf.high.copy(), leaf.depth + 1)
            above = _Branch(leaf.low.copy(), leaf.high, leaf.depth + 1)
            below.high[place] = leaf.knot
            above.low[place] = leaf.knot
            for half in (below, above):
                half.prices = leaf.prices  # in case its program fails
                half.bound = leaf.bound
                self._solve(half)
                self._read(half, budget)
            leaf.halves = below, above
        top = self._leaves[0][2]
        self.bound = top.bound
        self.open = top.knot >= 0 and top.depth < _DEEPEST and len(self._leaves) < self.most_leaves

    def reason(self) -> dict[str, Any]:
        return {"tree": self._written(self.root)}

    def _written(self, node: _Branch) -> dict[str, Any]:
        if node.halves is None:
            return {
                "prices": [int(n) for n in np.rint(node.prices[self.in_play] / float(self.unit))]
            }
        below, above = map(self._written, node.halves)
        place = int(self.in_play.searchsorted(self.places[node.knot]))
        at = stated(self.curves.strength[node.knot])
        return {"split": {"place": place, "at": at, "below": below, "above": above}}

    def _program(self) -> tuple[Floats, Any, tuple[Floats, Floats], tuple[Floats, Floats]]:
        """The columns are the knots' shares, each type's flows, and each place's two slacks."""
        network = self.network
        arcs, origins, usable, width = network.timetable
        count = network.sites
        knots = np.arange(len(self.places))
        shape = count, len(knots)
        mixing = sparse.csr_array((np.ones(len(knots)), (self.places, knots)), shape)
        holding = sparse.csr_array((self.strengths, (self.places, knots)), shape)
        every = np.arange(len(arcs.site))
        leaving = sparse.csr_array((np.ones(len(every)), (arcs.source, every)))
        arriving = sparse.vstack([sparse.csr_array((width, len(every))), network.arrives], "csr")
        balance = leaving - arriving[origins]
        slack = sparse.eye_array(count)
        matrix = sparse.block_array(
            [
                [holding, sparse.hstack([-network.arrives] * network.types), slack, -slack],
                [mixing, None, None, None],
                [None, sparse.block_diag([balance] * network.types), None, None],
            ]
        )
        within = np.diff(self.places) == 0
        slopes = np.zeros(count)
        rises = np.diff(self.payoffs)[within] / np.diff(self.strengths)[within]
        np.maximum.at(slopes, self.places[1:][within], rises)
        cost = np.r_[-self.payoffs, np.zeros(usable.size), np.full(2 * count, slopes.sum() + 1)]
        rows = np.r_[np.zeros(count), np.ones(count), (self.rule.forms.T * network.supply).ravel()]
        most = np.full(len(cost), np.inf)
        most[len(knots) :][: usable.size] = np.where(usable, np.inf, 0).ravel()
        return cost, matrix, (rows, rows), (np.zeros(len(cost)), most)

    def _solve(self, node: _Branch) -> None:
        knots = np.arange(len(self.places))
        kept = (node.low[self.places] <= knots) & (knots <= node.high[self.places])
        self._highs.changeColsBounds(len(knots), knots, 0.0 * kept, np.where(kept, np.inf, 0))
        self._highs.run()

    def _read(self, node: _Branch, budget: Budget) -> None:
        """Take a leaf's prices, and choose the place whose envelope is furthest from its curve."""
        budget.check()
        if self._highs.getModelStatus().name == "kOptimal":
            solution = self._highs.getSolution()
            duals = np.array(solution.row_dual[: self.network.sites])
            node.prices = -duals * self.weight / self.rule.threshold
            node.bound = -self._highs.getInfo().objective_function_value * self.weight
            node.knot = self._furthest(np.array(solution.col_value[: len(self.places)]))
        heapq.heappush(self._leaves, (-node.bound, next(self._order), node))

    def _furthest(self, shares: Floats) -> int:
        used = np.flatnonzero(shares > 0)
        best = _EXACT, -1
        for mixed in np.split(used, np.flatnonzero(np.diff(self.places[used])) + 1):
            if mixed[-1] - mixed[0] > 1:
                between = slice(mixed[0], mixed[-1] + 1)
                strengths = self.strengths[between]
                held = shares[between] @ strengths
                payoffs = self.payoffs[between]
                excess = shares[between] @ payoffs - np.interp(held, strengths, payoffs)
                nearest = mixed[0] + 1 + int(np.abs(strengths[1:-1] - held).argmin())
                best = max(best, (float(excess), nearest))
        return int(best[1])

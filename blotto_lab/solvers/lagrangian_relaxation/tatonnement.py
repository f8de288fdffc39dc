"""Finding prices at which the robots bring each site what it wants.

Both choose softly, at a temperature, which makes the dual smooth (Nesterov, "Smooth minimization of
non-smooth functions", 2005). Each price then moves with the logarithm of demand over supply, scaled
by the dual's curvature, and with momentum.
"""

import math
from typing import NamedTuple

import numpy as np

from blotto_core.model import Floats, Ints

from ...compiled import simd
from ...compiled.kernels import helper, inlined, kernel
from ...compiled.simd import LANES, Singles
from .. import costs
from ..dual_decomposition.sums import NOTHING, exponential
from .routes import Routes

_FIRST_PRICE = 0.5  # of a mean site, for a unit of all goods together
# Times the sites' temperature is that of a route, for a unit of robots. Colder routes bias the
# prices less, but make them settle more slowly.
_ROUTES = 0.6
# Of the steps. A robot answers the prices of all its places at once, so each may count on only a
# part of its response. With 0.3 the prices of twelve steps swing.
_CAUTION = 0.6
_MOMENTUM = 0.7  # of an iteration's change is made again before the next
_FAINT = 25  # temperatures below the best, from where a choice has no chance
_LITTLE = 1e-6  # of a unit is added to demand and supply, so that neither is 0
_LANE_NUMBERS = np.arange(LANES, dtype=np.float32)


class SiteChoices(NamedTuple):
    """Site j may take one of the points `first[j]:first[j + 1]`. There is a vector to spare."""

    first: Ints
    amounts: Singles  # goods x points, in units
    payoffs: Singles
    odds: Singles  # of each point, at the latest prices


class _Traffic(NamedTuple):
    """How the robots move at some prices."""

    splits: Floats  # types x arcs: the share of its source's robots that takes an arc
    by_source: Floats  # one type's: the soft maximum of the routes' prices, and later its robots
    brought: Floats  # sites x goods


class Tatonnement:
    """A site's temperature is in proportion to its `scale`, the size of its payoffs.

    `units` are amounts of each good that a typical site holds.
    """

    def __init__(self, routes: Routes, steps: int, units: Floats, scales: Floats) -> None:
        self.steps = steps
        self.routes = routes._replace(supply=routes.supply / units[routes.good, None])
        self.units = units
        self.scales = scales
        self.work = 0.0
        self._prices = np.full((len(scales), len(units)), _FIRST_PRICE * scales.mean() / len(units))
        self._before = self._prices
        splits = np.zeros(routes.usable.shape)
        self._traffic = _Traffic(splits, np.zeros(routes.supply.shape[1]), 0 * self._prices)

    @property
    def prices(self) -> Floats:
        """By site and good, for one robot."""
        return self._prices / self.units

    def offer(self, first: Ints, amounts: Floats | Ints, payoffs: Floats) -> None:
        """Give the sites their choices, with a row of `amounts` for each point."""
        counted = np.pad((amounts / self.units).T, ((0, 0), (0, LANES)))
        paid, odds = np.zeros((2, len(payoffs) + LANES), np.float32)
        paid[:-LANES] = payoffs
        self.choices = SiteChoices(first, counted.astype(np.float32, order="C"), paid, odds)

    def tune(self, temperature: float, iterations: int) -> None:
        """Let the robots move and the prices adjust, so many times."""
        of_routes = float(_ROUTES * temperature * self.scales.mean())
        response = max(_CAUTION * self.steps, 1) / of_routes
        temperatures = temperature * self.scales
        for _ in range(iterations):
            latest = self._prices
            self._prices = np.maximum(latest + _MOMENTUM * (latest - self._before), 0)
            self._before = latest
            _travel(self.routes, self._prices, of_routes, self._traffic)
            _adjust(self.choices, self._traffic.brought, response, temperatures, self._prices)
        self.work += iterations * (
            costs.TATONNEMENT_CALL
            + costs.TATONNEMENT_ARC * self.routes.usable.size
            + costs.TATONNEMENT_AMOUNT * self.choices.amounts.size
        )

    def chances(self, temperature: float) -> Floats:
        """Return how likely each site is to take each of its points."""
        chances = np.empty(self.choices.first[-1])
        _normalise(self.choices, self._prices, temperature * self.scales, chances)
        return chances

    @property
    def splits(self) -> Floats:
        """The share of a source's robots that took each arc (types, arcs)."""
        return self._traffic.splits


def units_for(routes: Routes, reach: float, least: Floats) -> Floats:
    """Return a site's even share of each good, given how many sites it may be on at a time.

    A fleet that is spread more thinly would gather into groups of `least`.
    """
    totals = np.bincount(routes.good, routes.supply.sum(axis=1))
    units = np.maximum(totals / max(reach, 1), np.minimum(totals, least))
    return np.where(units > 0, units, 1.0)


@kernel(_nrt=False, error_model="numpy")
def _travel(routes: Routes, prices: Floats, temperature: float, traffic: _Traffic) -> None:
    """Value the routes backwards in time, and then send the robots along them."""
    arcs, onward, _, goods, supply = routes
    splits, present, brought = traffic
    for site, good in np.ndindex(brought.shape):
        brought[site, good] = 0
    for kind, good in enumerate(goods):
        for source in range(len(present) - 1, -1, -1):
            _split(routes, kind, source, prices, temperature, traffic)
        for source in range(len(present)):
            present[source] = supply[kind, source]
        for arc, site in enumerate(arcs.site):
            flow = present[arcs.source[arc]] * splits[kind, arc]
            brought[site, good] += flow
            if onward[site] >= 0:
                present[onward[site]] += flow


@inlined
def _split(
    routes: Routes, kind: int, source: int, prices: Floats, temperature: float, traffic: _Traffic
) -> None:
    arcs, onward, usable, goods, _ = routes
    splits, later, _ = traffic
    own = range(arcs.first_out[source], arcs.first_out[source + 1])
    best = 0.0
    for arc in own:
        site = arcs.site[arc]
        ahead = later[onward[site]] if onward[site] >= 0 else 0.0
        splits[kind, arc] = prices[site, goods[kind]] + ahead if usable[kind, arc] else -math.inf
        best = max(best, splits[kind, arc])
    total = 0.0
    coldness = 1 / temperature
    for arc in own:
        below = (splits[kind, arc] - best) * coldness
        splits[kind, arc] = math.exp(below) if below > -_FAINT else 0.0
        total += splits[kind, arc]
    total = max(total, 1.0)  # which changes it only if the type can take no arc
    later[source] = best + temperature * math.log(total)
    for arc in own:
        splits[kind, arc] /= total


@kernel(_nrt=False, error_model="numpy")
def _adjust(
    choices: SiteChoices, brought: Floats, response: float, temperatures: Floats, prices: Floats
) -> None:
    """Take a step of Newton's method, of at most a temperature, at each site.

    `response` is how fast the logarithm of what is brought may rise with a price.
    """
    # The goods' prices change at once, which overshoots where they go together.
    damping = math.sqrt(brought.shape[1])
    for site, temperature in enumerate(temperatures):
        odds = _choose(choices, site, prices, temperature)
        for good in range(brought.shape[1]):
            wanted, variance = _moments(choices, site, good, odds)
            lack = math.log((wanted + _LITTLE) / (brought[site, good] + _LITTLE))
            step = lack / (response + damping * variance / (temperature * (wanted + _LITTLE)))
            step = min(max(step, -temperature), temperature)
            prices[site, good] = max(prices[site, good] + step, 0.0)


@helper
def _choose(choices: SiteChoices, site: int, prices: Floats, temperature: float) -> float:
    """Fill in the odds of a site's points, and return their sum."""
    first, amounts, payoffs, odds = choices
    end = first[site + 1]
    best = simd.full(NOTHING)
    for at in range(first[site], end, LANES):
        profit = simd.load(payoffs, at)
        for good in range(len(amounts)):
            held = simd.load(amounts, good * amounts.shape[1] + at)
            profit = simd.add(profit, simd.multiply(held, simd.full(-prices[site, good])))
        lanes = simd.load(_LANE_NUMBERS, 0)
        profit = simd.where_at_most(lanes, simd.full(end - at - 1), profit, simd.full(NOTHING))
        simd.store(odds, at, profit)
        best = simd.maximum(profit, best)
    best = simd.full(simd.greatest(best))
    faint = simd.full(-_FAINT * temperature)
    total = simd.full(0)
    for at in range(first[site], end, LANES):
        below = simd.subtract(simd.load(odds, at), best)
        likely = simd.where_at_most(faint, below, exponential(below, temperature), simd.full(0))
        simd.store(odds, at, likely)
        total = simd.add(total, likely)
    return simd.total(total)


@helper(error_model="numpy")
def _moments(choices: SiteChoices, site: int, good: int, total: float) -> tuple[float, float]:
    """Return the mean and the variance of what a site takes of a good."""
    first, amounts, _, odds = choices
    sums = simd.full(0)
    squares = sums
    for at in range(first[site], first[site + 1], LANES):
        held = simd.load(amounts, good * amounts.shape[1] + at)
        weighted = simd.multiply(held, simd.load(odds, at))
        sums = simd.add(sums, weighted)
        squares = simd.add(squares, simd.multiply(weighted, held))
    mean = simd.total(sums) / total
    return mean, max(simd.total(squares) / total - mean * mean, 0.0)


@kernel(_nrt=False, error_model="numpy")
def _normalise(choices: SiteChoices, prices: Floats, temperatures: Floats, chances: Floats) -> None:
    for site, temperature in enumerate(temperatures):
        share = 1 / _choose(choices, site, prices, temperature)
        for point in range(choices.first[site], choices.first[site + 1]):
            chances[np.uint64(point)] = share * choices.odds[np.uint64(point)]

"""Choosing the grid on which a game's mixes are trained."""

import numpy as np

from blotto_core.model import SIDES, Floats, Side
from blotto_core.model.robots import Homogeneous

from ...compiled.network import CompiledNetwork
from ...compiled.rules import CompiledRule
from ...games.time_expanded import TimeExpandedNetwork
from ..dual_decomposition.aggregation import merged
from ..dual_decomposition.chains import chains_for
from ..dual_decomposition.grid_refinement import common_unit, refinements
from ..site_sum import SiteSum
from .fleets import Extent, Scaled, ScaledFleet, by_axis, fleet_of

# A site tells apart so many fair shares of one type, beyond what wins an empty site. A rival that
# sees too few misses attacks, so it gets the most whose sweep is cheap.
_TOPS = (20, 12, 8, 5)
_CHEAP_MOVE = 2e-5  # the work for each move of such a sweep
_SPREAD = 1.2  # fair shares: amounts further apart than this do not repel each other
_FINE = 20  # spacings in a fair share. Rounding the starts then costs about 0.3 % of the weight.
_MOST_SWEEP_WORK = 0.015  # on a grid that is still cheap
_MOST_MOVE_WORK = 4e-5  # and this much more for each move
_FEW_POINTS = 3e5  # on a grid with plain prices, to which the tops give way
_MOST_POINTS = 1.5e6  # on one that is still cheap
_MOST_AT_A_SITE = 5000  # likewise, on average: a turn's work grows as their square
_MOST_HELD = 2**14  # spacings at a site, so that particles fit 16 bits even if rounded up
_BALANCINGS = 20  # rounds of bidding for the fair shares, which need only be rough
_LEAST_SHARE = 1e-3  # is added in that bidding to what a site wants and has, so that neither is 0


def scaled(game: SiteSum) -> list[Scaled]:
    """Choose the grids to train on, in turn: each the finest that is cheap, if a coarse one is.

    Tables of prices give the better rival. But over several steps, plain prices get near their own
    limit in a tenth of the time, and often allow a finer grid.
    """
    scaling = _Scaling(game)
    tables = scaling.finest(plain_prices=False)
    if tables and game.networks["red"].steps == 1:
        return [tables]
    plain = scaling.finest(plain_prices=True)
    if plain and tables:
        chains = [case.chains for fleet in tables.fleets.values() for case in fleet.cases]
        dear = any(each and each.work() > _MOST_SWEEP_WORK for each in chains)
        if dear or (tables.spacings > plain.spacings).any():
            return [plain]
    return [grid for grid in (plain, tables) if grid]


class _Scaling:
    """What all the grids of a game share."""

    def __init__(self, game: SiteSum) -> None:
        self.game = game
        self.rule = rule = game.rule
        self.cases = {side: list(game.networks[side].cases) for side in SIDES}
        if len(rule.forms) == 1 and not game.whole:  # then only strength matters
            for cases in self.cases.values():
                cases[:] = [_in_strengths(case, rule) for case in cases]
            self.rule = rule = rule.with_robots(Homogeneous())
        self.axes = axes = rule.robots.types
        by_side = [
            np.mean([by_axis(_fair_shares(case, rule.weights), axes) for case in cases], axis=0)
            for cases in self.cases.values()
        ]
        self.fair = fair = np.maximum(*by_side)
        alone = rule.unopposed(np.eye(axes))  # where one type is scarce, another stands in
        alone = np.where(alone > 0, alone, rule.worths.max(axis=0))  # some types only help others
        worth = np.maximum(fair.T, rule.unopposed(fair)[:, None] / alone / (1 + axes))
        self.tops = [times * worth + (1 + rule.extents[:, None]) / alone for times in _TOPS]
        self.spreads = _SPREAD * (rule.leads(fair) + 1)

    def finest(self, plain_prices: bool) -> Scaled | None:
        rule = self.rule
        whole = self.game.whole
        networks = [case for cases in self.cases.values() for case in cases]
        rows = [n.leaving if plain_prices else n.free for n in networks]
        supply = np.hstack([each.reshape(self.axes, -1) for each in rows])
        unit = common_unit(np.r_[supply[0], rule.threshold]) if self.axes == 1 else 0
        present = supply.any(axis=1)
        chosen = None
        for spacings in refinements(rule, supply, whole):
            extents = self._extents(networks, spacings, plain_prices)
            if not extents:
                break
            exact = bool((spacings == 1).all() if whole else spacings[0] < 1.01 * unit)
            if exact or (self.fair.mean(axis=1) >= spacings / 2)[present].all():
                chosen = extents, spacings, exact
            if exact or (self.fair.mean(axis=1) / spacings)[present].min() > _FINE:
                break
        return self._game(*chosen, plain_prices) if chosen else None

    def _extents(
        self, networks: list[CompiledNetwork], spacings: Floats, plain_prices: bool
    ) -> list[Extent]:
        """Return one for each network, or none if any is too dear."""
        extent_of = self._with_plain_prices if plain_prices else self._with_tables
        extents = []
        for network in networks:
            counted = _counted(network, spacings)
            extent = extent_of(counted, spacings) if counted.in_range.max() <= _MOST_HELD else None
            if not extent:
                return []
            extents.append(extent)
        return extents

    def _told_apart(self, network: CompiledNetwork, top: Floats) -> Floats:
        return np.clip(top, by_axis(network.least, self.axes).T, by_axis(network.most, self.axes).T)

    def _with_tables(self, network: CompiledNetwork, spacings: Floats) -> Extent | None:
        if network.types > self.axes:
            return None
        for top in self.tops:
            told_apart = self._told_apart(network, top / spacings)
            chains = chains_for(network, np.ones(self.axes), told_apart)
            if network.steps > 1 or (chains and chains.work() <= _CHEAP_MOVE * len(chains.arc)):
                break
        if not chains or chains.work() > _MOST_SWEEP_WORK + _MOST_MOVE_WORK * len(chains.arc):
            return None
        return Extent(network, chains, chains.high[chains.last[-network.sites :]])

    def _with_plain_prices(self, network: CompiledNetwork, spacings: Floats) -> Extent | None:
        for each in self.tops:
            top = np.ceil(self._told_apart(network, each / spacings))
            count = (top + 1).prod(axis=1).sum()
            if count <= _FEW_POINTS:
                break
        cheap = count <= min(_MOST_POINTS, _MOST_AT_A_SITE * network.sites)
        return Extent(network, None, top.astype(np.int64)) if cheap else None

    def _game(self, extents: list[Extent], spacings: Floats, exact: bool, plain: bool) -> Scaled:
        red = len(self.cases["red"])
        parts = {"red": extents[:red], "blue": extents[red:]}
        fleets = {side: self._fleet(side, parts[side], spacings) for side in SIDES}
        weights = self.rule.weights / self.rule.weights.mean()
        return Scaled(fleets, self.rule, spacings, weights, exact, plain)

    def _fleet(self, side: Side, extents: list[Extent], spacings: Floats) -> ScaledFleet:
        garrisons = np.array([by_axis(case.garrisons, self.axes) for case in self.cases[side]])
        shared = garrisons.min(axis=0)
        further = np.minimum((garrisons - shared).swapaxes(1, 2), self.tops[-1])
        shifts = np.rint(further / spacings).astype(np.int64)
        real = self.game.networks[side]
        chances = real.chances if real.names else np.ones(1)
        return fleet_of(extents, chances, shared, shifts, self.rule.forms * spacings, self.spreads)


def _in_strengths(network: CompiledNetwork, rule: CompiledRule) -> CompiledNetwork:
    """Count divisible robots by their strength: as one type, unless their moves differ."""
    if not isinstance(network, TimeExpandedNetwork) or network.alike:
        return merged(network, rule.robots)
    strengths = rule.robots.forms[0, :, None]
    return network.with_supply(strengths * network.supply, False, strengths * network.limits)


def _counted(network: CompiledNetwork, spacings: Floats) -> CompiledNetwork:
    """Return the robots that can move, in spacings."""
    both = network.leaving, network.limits_beyond_garrisons
    supply, limits = (np.round(each / spacings[:, None], 6) for each in both)
    return network.with_supply(supply, False, limits)


def _fair_shares(network: CompiledNetwork, weights: Floats) -> Floats:
    """Spread the free robots in proportion to the weights, as far as the moves allow."""
    arcs = network.arcs
    prices = np.ones((network.types, network.sites))
    fluid = network.with_supply(network.leaving, False)
    for _ in range(_BALANCINGS):
        bids = prices[:, arcs.site]
        offers = network.free / np.add.reduceat(bids, arcs.first_out[:-1], axis=1)
        flows = bids * offers[:, arcs.source]
        shares = network.arrivals(
            flows if network.steps == 1 else fluid.in_proportion(flows[None])[0]
        )
        wanted = weights / weights.mean() + _LEAST_SHARE
        prices *= wanted / (shares / (shares.max() or 1) + _LEAST_SHARE)
        prices = np.maximum(prices / prices.max(axis=1, keepdims=True), 1e-30)
    return shares

"""A game for the match, as the tuned loop sees it."""

import functools
import math

import numpy as np

from blotto_core.model import SIDES, Floats, Mix, Side

from ..compiled.network import CompiledNetwork
from ..compiled.rules import CompiledRule
from ..games.objectives import Staircase
from ..solvers.configuration import configuration_for
from ..solvers.dynamic_programming.enumeration import log_splits
from ..solvers.interface import Oracle, StrategySet, Tuning
from ..solvers.problem import Problem
from ..solvers.site_game import over_cases, strategies_of
from ..solvers.site_oracle import SiteOracle
from ..solvers.site_sum import SiteSum
from ..solvers.stakes import Stakes
from .oracle import MatchOracle
from .orbits import Orbits
from .payoffs import expected_payoff
from .problem import MatchProblem
from .schedule import Forecasting
from .symmetry import Blocks, Symmetry, equal_sites, within
from .units import scale_of

# A result lists every image, and search pays for each. So all the swaps of up to six sites are used
# only where a side has few allocations. Otherwise fewer do better: on ten equal sites, 32 leave a
# quarter of the gap that 2 leave in 30 s, and under half of what 216 do.
_FEW_ALLOCATIONS = 2e6
_ALL_PERMUTATIONS = 720

_SOME_PERMUTATIONS = 100
_LEAST_SWAPPED = 0.5  # of the sites, then. Swapping 12 of 51 gained nothing, for ten times the mix.
# Of the restricted game. With 3,000, the mean of its mixes was a third worse after as much time.
_ROOM = 5000
_MOST_IMAGES = 40_000  # of all its strategies, where they could have more
_STARTS = 60
_GROWTH = 0.1  # half as much narrows the gap more slowly


class MatchGame:
    """A `SearchableGame`. `total` is the game for the mean total, with the same moves and rule.

    If it is `symmetric`, a strategy stands for all its images under swaps of equal sites, which are
    played with equal chances.
    """

    site_sum = None
    finite = True

    def __init__(self, total: SiteSum, payoff: Staircase, symmetric: bool = False) -> None:
        self.total = total
        self.payoff = payoff
        self.scale = scale_of(total.rule, payoff)
        span = (payoff.most - payoff.least) / 2
        self.stakes = Stakes(payoff.least + span, span, span)
        networks = [case for side in SIDES for case in total.networks[side].cases]
        few = max(map(_log_allocations, networks)) <= math.log(_FEW_ALLOCATIONS)
        blocks = _useful_blocks(total.rule, networks, few) if symmetric else []
        self.symmetry = Symmetry(blocks, len(total.weights))
        room = _ROOM if few else min(_ROOM, _MOST_IMAGES // len(self.symmetry))
        self.tuning = Tuning(Forecasting, _STARTS, growth=_GROWTH, room=room, estimates=True)
        self.entry_cost = networks[0].start.size * total.rule.relative_cost * len(self.symmetry)

    @functools.cached_property
    def strategies(self) -> dict[Side, StrategySet]:
        plain = strategies_of(self.total)
        if not self.symmetry.blocks:
            return dict(plain)
        return {side: Orbits(plain[side], self.symmetry) for side in SIDES}

    def matrix(self, ours: Floats, theirs: Floats, side: Side = "red") -> Floats:
        rule = self.total.rule.seen_by(side)
        payoff = self.payoff.seen_by(side)
        if not self.symmetry.blocks:
            return payoff(rule.matrix(ours, theirs))
        columns = rule.columns(theirs)
        orbits = map(self.symmetry.orbit, ours)
        rows = [payoff(rule.matrix_against(orbit, columns)).mean(axis=0) for orbit in orbits]
        return np.reshape(rows, (len(ours), len(theirs)))

    def value(self, red: Mix, blue: Mix) -> float:
        return expected_payoff(self.total.rule, self.payoff, red, blue)

    def oracle(self, side: Side, against: Mix) -> Oracle:
        network = self.total.networks[side]
        payoff = self.payoff.seen_by(side)
        parts = [
            MatchOracle(
                MatchProblem(problem, payoff, bool(network.names)), self.scale, self._for_total
            )
            for problem in self.total.problems(side, against)
        ]
        return over_cases(network, parts)

    def _for_total(self, problem: Problem) -> SiteOracle:
        configuration = configuration_for(self.total)
        return SiteOracle(problem, configuration.search, configuration.lineup("highs"))


def _useful_blocks(rule: CompiledRule, networks: list[CompiledNetwork], few: bool) -> Blocks:
    blocks = within(equal_sites(rule, networks), _ALL_PERMUTATIONS if few else _SOME_PERMUTATIONS)
    sites = max(np.count_nonzero((own.most - own.least).max(axis=0)) for own in networks)
    return blocks if few or sum(map(len, blocks)) >= _LEAST_SWAPPED * sites else []


def _log_allocations(network: CompiledNetwork) -> float:
    """Bound their number by the ways to split each type among the open sites of each step."""
    shape = network.types, network.steps, -1
    sites = (network.most > network.least).reshape(shape).sum(axis=2)
    robots = network.totals[:, None] - network.least.reshape(shape).sum(axis=2)
    return sum(map(log_splits, robots.ravel(), np.maximum(sites.ravel(), 1)))

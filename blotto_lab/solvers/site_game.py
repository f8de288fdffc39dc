"""A sum over sites, as the tuned loop sees it."""

import functools
from collections.abc import Sequence

from blotto_core.model import SIDES, Floats, Mix, Side

from ..compiled.network import CompiledNetwork
from ..games.hidden import Hidden
from .allocations import Allocations
from .by_case.oracle import OracleByCase
from .by_case.proof import CaseOracle
from .by_case.strategies import AllocationsByCase
from .configuration import configuration_for
from .interface import Oracle
from .portfolio.scheduling import Lineup
from .site_oracle import SiteOracle
from .site_sum import SiteSum
from .stakes import Stakes, stakes


def strategies_of(game: SiteSum) -> dict[Side, Allocations]:
    made = {}
    for side in SIDES:
        network = game.networks[side]
        kind = AllocationsByCase if isinstance(network, Hidden) else Allocations
        made[side] = kind(network, game.rule)
    return made


def over_cases(network: CompiledNetwork, parts: Sequence[CaseOracle]) -> Oracle:
    """Return a side's oracle, given one for each of its cases."""
    return OracleByCase(network, parts) if isinstance(network, Hidden) else parts[0]


class SiteGame:
    """A `SearchableGame`. It gives a hidden start its own strategies and oracle."""

    def __init__(self, site_sum: SiteSum, solver: str = "highs", nearby: bool = False) -> None:
        """`nearby` says that the solve begins with the mixes of a similar game."""
        self.site_sum = site_sum
        self.configuration = configuration_for(site_sum)
        self.lineup = self.configuration.lineup(solver)
        if nearby:
            self.configuration = self.configuration.from_nearby()
        self.tuning = self.configuration.tuning
        self.finite = site_sum.whole or self.configuration.exact_sites > 0
        self.entry_cost = site_sum.networks["red"].start.size * site_sum.rule.relative_cost

    @functools.cached_property
    def strategies(self) -> dict[Side, Allocations]:
        return strategies_of(self.site_sum)

    @functools.cached_property
    def stakes(self) -> Stakes:
        return stakes(self.site_sum)

    def matrix(self, ours: Floats, theirs: Floats, side: Side = "red") -> Floats:
        return self.site_sum.rule.seen_by(side).matrix(ours, theirs)

    def value(self, red: Mix, blue: Mix) -> float:
        return self.site_sum.value(red, blue)

    def oracle(self, side: Side, against: Mix, lineup: Lineup | None = None) -> Oracle:
        """It uses the `lineup` that is given, or else the configuration's."""
        network = self.site_sum.networks[side]
        parts = [
            SiteOracle(problem, self.configuration.search, lineup or self.lineup)
            for problem in self.site_sum.problems(side, against)
        ]
        return over_cases(network, parts)

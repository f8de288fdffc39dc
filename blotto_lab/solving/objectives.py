"""What solving and analysis use for each objective of a game that is not watched."""

from collections.abc import Mapping

from blotto_core.model import Result, Side
from blotto_core.model.certificates import Certificate
from blotto_core.model.game import is_match

from ..games.objectives import staircase_of
from ..match import advice as match_advice
from ..match import reproving as match_reproving
from ..match.game import MatchGame
from ..runtime.budget import Budget
from ..solvers import advice, configuration, reproving, stakes
from ..solvers.portfolio.proof import Proved
from ..solvers.presolve.sites import Presolve
from ..solvers.site_game import SiteGame

Claims = Mapping[Side, Certificate]


class ForTotal:
    def __init__(self, presolve: Presolve, solver: str) -> None:
        self.presolve = presolve
        self.game = SiteGame(presolve.site_sum, solver)
        self.widest = 2 * presolve.site_sum.rule.total_weight
        # On a few sites, the prover alone finds a best response sooner.
        self.searches_first = len(presolve.site_sum.sites) > self.game.configuration.exact_sites

    def default_gap(self) -> float:
        return configuration.default_gap(self.presolve)

    def finest_gap(self) -> float:
        return stakes.finest_gap(self.presolve.site_sum)

    def response_gap(self) -> float:
        share = self.game.configuration.response_gap
        return share and share * self.game.stakes.stake

    def repeat_proof(self, claims: Claims, side: Side, budget: Budget) -> tuple[Proved, str]:
        return reproving.repeat_proof(self.game, claims, side, budget)

    def advice(self, unfinished: Result) -> str:
        return advice.advice(self.presolve.site_sum, unfinished)


class ForMatch:
    searches_first = True

    def __init__(self, presolve: Presolve, symmetric: bool) -> None:
        self.game = MatchGame(presolve.site_sum, staircase_of(presolve.game), symmetric)
        self.widest = 2 * self.game.stakes.span

    def default_gap(self) -> float:
        return configuration.DEFAULT_SHARE * self.game.stakes.stake

    def finest_gap(self) -> float:
        return stakes.EXACT_GAP

    def response_gap(self) -> float:
        return 0.0

    def repeat_proof(self, claims: Claims, side: Side, budget: Budget) -> tuple[Proved, str]:
        return match_reproving.repeat_proof(self.game, claims, side, budget)

    def advice(self, unfinished: Result) -> str:
        return match_advice.advice(unfinished)


Methods = ForTotal | ForMatch


def methods_for(presolve: Presolve, solver: str = "highs", symmetric: bool = False) -> Methods:
    """With `symmetric`, the game's strategies may stand for several allocations each."""
    return ForMatch(presolve, symmetric) if is_match(presolve.game) else ForTotal(presolve, solver)

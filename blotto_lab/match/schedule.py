"""When to stop searching and prove, given that a proof can forecast its work."""

import math
from collections.abc import Mapping, Sequence

from blotto_core.model import SIDES, Side

from ..solvers.ledger import WIDE
from ..solvers.portfolio.proof import Goal, Proved
from ..solvers.schedule import CHEAP, MOMENT, Schedule


class Forecasting(Schedule):
    """Proofs get a share of the work, and come when that has added up to what one needs.

    One that needs more comes only if it may reach the gap, or as the last before a time limit.
    """

    SHARE = 0.15
    FRESH = 0.4  # of all the work may pass without an attempt, which also renews the forecast
    MOST_WORKS = 3  # times all the work so far, for a proof that may reach the gap
    MISSED = 0.15  # of the estimate: what a proof usually finds beyond search, on long mixes
    TIGHT = 0.05  # of the estimate: no dear proof need be closer to search than this
    # The last proof begins when this many times its forecast is left, since mixes grow and
    # forecasts err. Any last attempt gets CLOSING of the limit, for a wider bound or for search.
    RESERVE = 2.5
    CLOSING = 0.05

    # Of the latest proofs.
    forecast = 0.0
    spent = 0.0
    since = 0.0  # the work on search after them

    def goals(self, scores: Mapping[Side, float], work: float, last: bool) -> dict[Side, Goal]:
        self.work += work
        self.since += work
        estimate = sum(scores.values())
        forecast = self.forecast * self.work / max(self.work - self.since, work)
        missed = self.MISSED * estimate * (forecast > self.SHARE * self.work)
        ample = CHEAP + self.MOST_WORKS * self.work
        rested = self.spent <= 2 * self.since
        # What is left of a time limit, in work, once two more rounds are over.
        left = self.budget.remaining * self.work / max(self.budget.elapsed, MOMENT) - 2 * work
        effort = MOMENT + self.SHARE * self.since
        if self.budget.remaining < self.CLOSING * self.budget.limit or left < 0:
            effort = dearest = math.inf
        elif rested and estimate < WIDE / 2 and forecast < left < self.RESERVE * forecast:
            dearest = math.inf
        elif last or (rested and estimate + missed < self.gap and forecast < ample):
            dearest = ample
        elif self.SHARE * self.since >= forecast or self.since >= self.FRESH * self.work:
            dearest = 2 * effort
        else:
            self.final = False  # of these mixes, nothing is proved yet
            return {}
        # Each side gets just under half of the room, so that their sum fits despite rounding.
        slack = 0.499 * max(self.gap - estimate, self.TIGHT * estimate) * (forecast > MOMENT)
        return {side: Goal(scores[side] + slack, effort=effort, dearest=dearest) for side in SIDES}

    def further(self, proofs: Sequence[Proved], estimate: float) -> dict[Side, Goal]:
        self.forecast = max(proof.forecast for proof in proofs)
        self.spent = max(proof.work for proof in proofs)
        self.since = 0.0
        return super().further(proofs, estimate)

"""A side's cases: each has a grid and a player of its own, and the other side meets their blend."""

import numpy as np

from blotto_core.model import Floats, Side

from ...compiled.simd import LANES, Singles
from ...runtime.budget import Budget
from .fleets import Scaled, ScaledFleet
from .hedge import player_for

# The learning rate of a side that picks its case, for payoffs of a mean site. A soft best response
# in its place swings between the cases, and leaves ten times the gap.
_PICKING = 0.3
_LEAST_PICK = 1e-6  # from which a case can still come back


class Players:
    """A side's `HedgePlayer` in each of its cases. Payoffs and chances are on the fleet's grid."""

    def __init__(self, game: Scaled, side: Side, budget: Budget) -> None:
        self.fleet = fleet = game.fleets[side]
        self.players = [player_for(game, case, budget) for case in fleet.cases]
        even = np.full(len(self.players), 1 / len(self.players))
        self.shares = even if fleet.chances is None else fleet.chances
        self.recent = np.zeros(len(fleet.grid.site), np.float32)

    def learn(self, payoffs: Singles, rate: float, temperature: float) -> None:
        for player, own in zip(self.players, by_case(self.fleet, payoffs), strict=True):
            player.learn(own, rate, temperature)
        if self.fleet.chances is None:
            self.recent += rate * (payoffs - self.recent)

    def chances(self, temperature: float) -> Floats:
        """Call it once a turn: a side that picks its case also learns from them which to pick."""
        chances = [player.chances(temperature) for player in self.players]
        if self.fleet.chances is None:
            earned = earned_by_case(chances, by_case(self.fleet, self.recent))
            self.shares = repicked(self.fleet, self.shares, earned)
        return blend(self.fleet, self.shares, chances)


def by_case(fleet: ScaledFleet, values: Singles) -> list[Singles]:
    """Move values from the fleet's grid to each case's, with a vector to spare."""
    if len(fleet.cases) == 1:
        return [values]
    return [np.pad(values[case.at], (0, LANES)) for case in fleet.cases]


def blend(fleet: ScaledFleet, shares: Floats, chances: list[Floats]) -> Floats:
    """Move each case's chances to the fleet's grid, and add them up."""
    if len(fleet.cases) == 1:
        return chances[0]
    total = np.zeros(fleet.grid.first[-1])
    for case, share, own in zip(fleet.cases, shares, chances, strict=True):
        total[case.at] += share * own
    return total


def earned_by_case(chances: list[Floats], payoffs: list[Singles]) -> Floats:
    pairs = zip(chances, payoffs, strict=True)
    return np.array([np.einsum("p,p", own, paid[: len(own)]) for own, paid in pairs])


def repicked(fleet: ScaledFleet, picks: Floats, earned: Floats) -> Floats:
    """Update the chances of the cases by multiplicative weights."""
    odds = picks * np.exp(_PICKING * (earned - earned.max()) / len(fleet.top)) + _LEAST_PICK
    return odds / odds.sum()

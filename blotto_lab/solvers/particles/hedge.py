"""A side as a proof sees it, which plays a soft best response to its recent payoffs."""

from typing import Protocol

import numpy as np

from blotto_core.model import Floats, Ints

from ...compiled.network import CompiledNetwork
from ...compiled.simd import Singles
from ...runtime.budget import Budget
from .by_messages import MessagePlayer
from .by_prices import PricePlayer
from .fleets import Scaled, ScaledCase
from .grid import SiteGrid


class HedgePlayer(Protocol):
    """Its payoffs and chances are by point of its `grid`."""

    network: CompiledNetwork
    grid: SiteGrid
    least_stiffness: float  # of particles that meet such a rival: see `population`
    scales: Floats  # of the sites' temperatures
    movable: Ints  # the arcs that its robots may take, in a good order for a sweep

    @property
    def work(self) -> float: ...

    def learn(self, payoffs: Singles, rate: float, temperature: float) -> None:
        """Move a share `rate` of the way to these payoffs, and tune the prices a little."""

    def chances(self, temperature: float) -> Floats:
        """Return how likely each point is."""

    def draw(self, count: int, temperature: float, rng: np.random.Generator) -> Floats:
        """Return flows (count, types, arcs), of which only each source's proportions count."""


def player_for(game: Scaled, case: ScaledCase, budget: Budget) -> HedgePlayer:
    return (PricePlayer if game.plain_prices else MessagePlayer)(game, case, budget)

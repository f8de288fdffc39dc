"""A side as Lagrangian relaxation sees it: each site need get its amounts only on average.

That allows it more than dual decomposition does, but takes no tables, so it serves any network.
"""

import numpy as np

from blotto_core.model import Floats
from blotto_core.model.boxes import points

from ...compiled.simd import Singles
from ...runtime.budget import Budget
from .. import costs
from ..lagrangian_relaxation.routes import routes_for
from ..lagrangian_relaxation.tatonnement import Tatonnement, units_for
from .fleets import Scaled, ScaledCase

_ITERATIONS = 6  # of tâtonnement in a turn: a rival whose prices lag makes the particles swing
_LEAST_SCALE = 0.1  # of the mean weight: a worthless site is still soft


class PricePlayer:
    """A `HedgePlayer` with one price for each type at each site."""

    least_stiffness = 1.5  # its prices keep up with faster particles than tables do

    def __init__(self, game: Scaled, case: ScaledCase, budget: Budget) -> None:
        self.network = network = case.network
        self.grid = case.grid
        self.budget = budget
        self.scales = np.maximum(game.weights, _LEAST_SCALE)
        self.movable = np.flatnonzero(
            (network.usable * network.free[:, network.arcs.source]).any(0)
        )
        routes = routes_for(network, network.leaving, len(game.spacings))
        reach = np.count_nonzero(case.top.any(axis=1)) / network.steps
        units = units_for(routes, reach, 1 / game.rule.steepness(np.diag(game.spacings)))
        self.tatonnement = Tatonnement(routes, network.steps, units, self.scales)
        _, amounts = points(0 * case.top, case.top)
        self.tatonnement.offer(self.grid.first, amounts, np.zeros(len(amounts)))

    @property
    def work(self) -> float:
        return self.tatonnement.work

    def learn(self, payoffs: Singles, rate: float, temperature: float) -> None:
        recent = self.tatonnement.choices.payoffs[: self.grid.first[-1]]
        recent += rate * (payoffs[: len(recent)] - recent)
        self.tatonnement.tune(temperature, _ITERATIONS)
        self.tatonnement.work += costs.PLAYER_POINT * len(recent)
        self.budget.check()

    def chances(self, temperature: float) -> Floats:
        return self.tatonnement.chances(temperature)

    def draw(self, count: int, temperature: float, rng: np.random.Generator) -> Floats:
        """Scatter the robots about the soft routes' proportions."""
        splits = self.tatonnement.splits
        return splits * rng.standard_exponential((count, *splits.shape))

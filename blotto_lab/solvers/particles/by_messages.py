"""A side as dual decomposition sees it: free to play anything that this proof allows.

That is a little more than it can really do. A mix that is trained against such a rival gets a
tighter bound than an equilibrium would, and has no weakness that only a rare allocation finds.
On a real map that left a proved gap of 1.1 % of the weight, and the other population left 1.9 %.
"""

import numpy as np

from blotto_core.model import Floats, Ints
from blotto_core.model.boxes import points

from ...compiled.kernels import kernel
from ...compiled.simd import Singles
from ...runtime.budget import Budget
from ..dual_decomposition.message_passing import Messages
from ..dual_decomposition.sampling import FlowSampler
from .fleets import Scaled, ScaledCase

_FAINT = 15  # temperatures below a site's best amount, from where another has no chance
_DRAWING = 0.3  # of the temperature, for drawing flows


class MessagePlayer:
    """A `HedgePlayer` with a table of prices on each move."""

    least_stiffness = 3.0  # with half, the last digits take twice as long

    def __init__(self, game: Scaled, case: ScaledCase, budget: Budget) -> None:
        assert case.chains
        chains = case.chains
        supply = case.network.free.T
        self.network = case.network
        self.grid = case.grid
        self.messages = messages = Messages(chains, game.weights, budget)
        self.scales = messages.temperature_scale[-self.network.sites :]
        self.movable = chains.arc
        self.sampler = FlowSampler(messages)
        last = chains.last[: len(supply)]
        source, totals = points(chains.low[last], chains.high[last])
        self.sent, self.held = np.split(messages.ends, [len(source)])
        # A source between grid points must be rounded to each as often as keeps its mean.
        self.rounded = messages.temperature_scale[source] * np.log(
            1 - np.abs(totals - supply[source])
        ).sum(axis=1)
        messages.sweep(False, 1.0, tuning=False)
        messages.sweep(True, 1.0)

    @property
    def work(self) -> float:
        return self.messages.work

    def learn(self, payoffs: Singles, rate: float, temperature: float) -> None:
        messages = self.messages
        messages.backward[self.held] += rate * (
            payoffs[: len(self.held)] - messages.backward[self.held]
        )
        messages.backward[self.sent] = temperature * self.rounded - messages.forward[self.sent]
        messages.sweep(False, temperature)
        messages.sweep(True, temperature)

    def chances(self, temperature: float) -> Floats:
        messages = self.messages
        chances = np.empty(len(self.held))
        earnings = messages.forward[self.held] + messages.backward[self.held]
        _softmax(self.grid.first, earnings, temperature * self.scales, chances)
        return chances

    def draw(self, count: int, temperature: float, rng: np.random.Generator) -> Floats:
        self.messages.sweep(False, temperature)
        state = rng.integers(2**63, size=1, dtype=np.uint64)
        return self.sampler.draw(self.network, count, _DRAWING * temperature, state)


@kernel(_nrt=False)
def _softmax(first: Ints, earnings: Singles, temperatures: Floats, chances: Floats) -> None:
    for site, temperature in enumerate(temperatures):
        own = earnings[first[site] : first[site + 1]]
        likely = chances[first[site] :]
        best = own[0]
        total = 0.0
        for earning in own:
            best = max(best, earning)
        for k, earning in enumerate(own):
            below = (earning - best) / temperature
            likely[k] = np.exp(below) if below > -_FAINT else 0.0
            total += likely[k]
        for k in range(len(own)):
            likely[k] /= total

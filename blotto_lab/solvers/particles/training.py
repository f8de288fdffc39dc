"""Improving one side's mix, by letting its population and a rival answer each other."""

import numpy as np

from blotto_core.model import Mix, Side, opponent

from ...compiled.network import CompiledNetwork
from ...games.mixes import CaseMix, HiddenMix, each_mix
from ...games.time_expanded import TimeExpandedNetwork
from ...runtime.budget import Budget
from .by_case import Players, blend, by_case, earned_by_case, repicked
from .fleets import Scaled
from .payoffs import Payoffs
from .population import Population

# In turn t the rival learns at the rate _FORGETTING / (t + _TURN_OFFSET), which weights a turn's
# payoffs by its number.
_FORGETTING = 2
_TURN_OFFSET = 10
_RATE_OVER_TEMPERATURE = 5  # with more, the rival's messages lag
_CALM = 0.004  # how far a particle moves in a calm turn
_SETTLING = 300  # the turn in which twice that still counts as calm
_PARTICLES_A_TURN = 2  # the population grows so that its grain shrinks as the temperature does
_WITH_PLAIN_PRICES = 1  # there, twice the turns gain more than twice the particles
_MOST_PARTICLES = 8192
_MOST_AMOUNTS = 8e6  # in a mix, which then takes 64 MB
_LEAST_PAUSE = 6  # turns between two pricings: doubled each time that no candidate is let in
_MOST_PAUSE = 100
_GRAIN = 0.3  # of a particle: a smaller change in the rival's chances is left for later
# Turn t leaves 1 / t to 10 / t of the weight as a gap, so a resumed training starts no later than
# it had stopped.
_MOST_RESUMED = 1000  # turns
_FIRST_TEMPERATURE = 0.04  # from which the rival is annealed before the first turn
_TURNS_A_PASS = 4  # that takes a pass for so many resumed turns
_OPENING_GRAIN = 0.002  # a smaller change in a chance is left for later, in the opening
_OPENING_TURNS = 30  # of two players with plain prices, whose routes give the first particles


class Training:
    """The temperature falls as 1 / turn, so the training can stop at any time.

    Each side has a population, or a player, for each of its cases.
    """

    def __init__(
        self,
        game: Scaled,
        side: Side,
        real: CompiledNetwork,
        rng: np.random.Generator,
        budget: Budget,
    ) -> None:
        self.real = real
        self.rng = rng
        self.rival = Players(game, opponent(side), budget)
        self.own = Players(game, side, budget)
        self.ours = Payoffs(game, side)
        self.theirs = Payoffs(game, opponent(side))
        temperature = self._open() if game.plain_prices else 1.0
        self.populations = [Population(each, temperature, rng) for each in self.own.players]
        self.picks = self.own.shares
        self.fresh = True
        self.turns = 0
        # Plain prices suggest only the robots' mean flows. Local moves find those for one type,
        # unless some edges take several steps.
        journeys = any(isinstance(n, TimeExpandedNetwork) and n.journeys for n in real.cases)
        priced = not game.plain_prices or len(game.spacings) > 1 or journeys
        self.next_pricing = 0 if priced else np.inf
        self.growth = _WITH_PLAIN_PRICES if game.plain_prices else _PARTICLES_A_TURN
        self.pause = _LEAST_PAUSE

    def __len__(self) -> int:
        return len(self.populations[0])

    @property
    def work(self) -> float:
        players = [*self.own.players, *self.rival.players]
        moving = sum(each.work for each in self.populations) + sum(each.work for each in players)
        return moving + self.ours.work + self.theirs.work

    def start_from(self, mix: Mix, gap: float) -> None:
        """Take up a mix, at the turn that would have left this share of the weight as its gap."""
        self.turns = int(min(1 / gap, _MOST_RESUMED))
        self._grow()
        for population, real, own in zip(
            self.populations, self.real.cases, each_mix(mix), strict=True
        ):
            population.take_up(real, own)
        if isinstance(mix, HiddenMix) and self.real.chances is None:
            self.picks = np.array([case.chance for case in mix.cases]) + 1 / len(self)
            self.picks /= self.picks.sum()

    def turn(self) -> None:
        """Let the rival answer the populations, and the populations the rival."""
        rival = self.rival
        self.turns += 1
        self._grow()
        rate, temperature = _cooled(self.turns)
        counts = [population.counts / len(self) for population in self.populations]
        change = self.theirs.update(blend(self.own.fleet, self.picks, counts), 0.0)
        if self.fresh:  # untuned prices would throw a resumed population off
            passes = 1 + self.turns // _TURNS_A_PASS
            for hotter in np.geomspace(_FIRST_TEMPERATURE, temperature, passes):
                rival.learn(self.theirs.values, 1.0, hotter)
            self.fresh = False
        else:  # expecting the latest change to come again damps the circling of the two
            rival.learn(self.theirs.values + change, rate, temperature)
        self.ours.update(rival.chances(temperature), _GRAIN / len(self))
        payoffs = by_case(self.own.fleet, self.ours.values)
        for population, gradient in zip(self.populations, payoffs, strict=True):
            population.follow(gradient, _CALM * (1 + _SETTLING / self.turns))
        if self.own.fleet.chances is None:
            earned = earned_by_case(counts, payoffs)
            self.picks = repicked(self.own.fleet, self.picks, earned)
        if self.turns >= self.next_pricing:
            admitted = sum(each.add_by_pricing(temperature) for each in self.populations)
            self.pause = _LEAST_PAUSE if admitted else min(2 * self.pause, _MOST_PAUSE)
            self.next_pricing = self.turns + self.pause

    def mix(self) -> Mix:
        """Return the populations in real robots."""
        pairs = zip(self.populations, self.real.cases, strict=True)
        mixes = [population.mix(real) for population, real in pairs]
        if not self.real.names:
            return mixes[0]
        return HiddenMix(list(map(CaseMix, self.real.names, self.picks.tolist(), mixes)))

    def _open(self) -> float:
        """Let the two sides' players answer each other, and return the last temperature."""
        for turn in range(1, _OPENING_TURNS + 1):
            rate, temperature = _cooled(turn)
            for one, payoffs, other in (
                (self.rival, self.theirs, self.own),
                (self.own, self.ours, self.rival),
            ):
                change = payoffs.update(other.chances(temperature), _OPENING_GRAIN)
                one.learn(payoffs.values + change * (turn > 1), rate, temperature)
        return temperature

    def _grow(self) -> None:
        first = self.populations[0]
        size = max(self.real.start.size, first.particles.flows[..., 0].size / 8)
        most = min(_MOST_PARTICLES, _MOST_AMOUNTS / size / len(self.populations))
        while len(self) < self.growth * self.turns and 2 * len(self) <= most:
            for population in self.populations:
                population.double()


def _cooled(turn: int) -> tuple[float, float]:
    """Return a player's learning rate in this turn, and its temperature."""
    rate = _FORGETTING / (turn + _TURN_OFFSET)
    return rate, rate / _RATE_OVER_TEMPERATURE

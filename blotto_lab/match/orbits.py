"""Strategies that stand for all their images under swaps of equal sites."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints, Mix

from ..games.mixes import changed
from ..solvers.allocations import Allocations
from ..solvers.interface import Key
from ..solvers.restricted_game.information_sets import InformationSets
from .symmetry import Symmetry, folded, sorted_within


class Orbits:
    """A `StrategySet` of the sorted strategies of another. Its mixes list every image."""

    def __init__(self, plain: Allocations, symmetry: Symmetry) -> None:
        self.plain = plain
        self.symmetry = symmetry
        self.shape = plain.shape
        self.choice_size = plain.choice_size

    def first_mix(self) -> Mix:
        return self.plain.first_mix()

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        return self.plain.random(count, rng)

    def nearest(self, choices: Floats) -> Floats:
        return self.plain.nearest(choices)

    def played(self, mix: Mix) -> Floats:
        return self.plain.played(changed(mix, partial(folded, self.symmetry.blocks)))

    def distinct(self, choices: Floats) -> dict[Key, Floats]:
        return self.plain.distinct(sorted_within(self.symmetry.blocks, choices))

    def information_sets(self, cases: Ints) -> InformationSets:
        return self.plain.information_sets(cases)

    def mix(self, strategies: Floats, cases: Ints, shares: Floats, used: NDArray) -> Mix:
        return changed(self.plain.mix(strategies, cases, shares, used), self._spread)

    def _spread(self, mix: Mix) -> Mix:
        orbits = [self.symmetry.orbit(allocation) for allocation in mix.allocations]
        sizes = np.array([len(orbit) for orbit in orbits])
        return Mix(np.concatenate(orbits), np.repeat(mix.probabilities / sizes, sizes))

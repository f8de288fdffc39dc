"""One side's strategies in the restricted game."""

import math

import numpy as np

from blotto_core.model import Floats, Ints, Mix

from ..interface import Key, StrategySet
from .information_sets import InformationSets, leaders

_MOST_NUMBERS = 6e6  # in one side's strategies, which then take 48 MB
_LEAST_ROOM = 200  # strategies, however large: with fewer, a round's responses would evict the mix


class KnownStrategies:
    """Each strategy has its case, its regret and the rounds since it was last played."""

    def __init__(self, allowed: StrategySet, most: int) -> None:
        self.allowed = allowed
        self.strategies = np.empty((0, *allowed.shape))
        self.keys: list[Key] = []
        self.cases = np.empty(0, np.int64)
        self.regrets = np.empty(0)
        self.idle = np.empty(0)
        self.played = np.empty(0)
        fitting = _MOST_NUMBERS / math.prod(allowed.shape)
        self.room = int(min(most, max(fitting, _LEAST_ROOM)))

    @property
    def sets(self) -> InformationSets:
        return self.allowed.information_sets(self.cases)

    def update(self, offered: Floats, patience: float) -> Ints:
        """Drop idle strategies, take in the new ones among `offered`; return those kept."""
        known = set(self.keys)
        fresh = {
            key: own for key, own in self.allowed.distinct(offered).items() if key not in known
        }
        ranking = np.lexsort((-self.played, self.idle))[: max(self.room - len(fresh), 0)]
        kept = np.union1d(ranking[self.idle[ranking] < patience], leaders(self.cases, self.played))
        new = np.array(list(fresh.values())).reshape(-1, *self.allowed.shape)
        self.strategies = np.concatenate([self.strategies[kept], new])
        self.keys = [*(self.keys[index] for index in kept), *fresh]
        self.cases = np.array([key.case for key in self.keys], np.int64)
        self.regrets = np.append(self.regrets[kept], np.zeros(len(new)))
        self.idle = np.append(self.idle[kept], np.zeros(len(new)))
        self.played = np.append(self.played[kept], np.zeros(len(new)))
        return kept

    def mix(self, probabilities: Floats, negligible: float) -> Mix:
        """Return the mix without its negligible strategies (Algorithm 1, line 4)."""
        used = probabilities > negligible
        self.idle = np.where(used, 0, self.idle + 1)
        self.played = probabilities
        return self.allowed.mix(self.strategies, self.cases, probabilities, used)

"""The mean of many rounds' mixes, for a game whose equilibrium is very long.

Each round's mix then overlooks some responses, but other ones each time. As in fictitious play
(Brown, 1951), their mean is far harder to exploit than any of them.
"""

import math

import numpy as np

from blotto_core.model import Mix

from ...games.mixes import HiddenMix, merged

_LENGTHS = 7  # times as long as a round's mix. Beyond that, search on the mean takes too long.


class AverageMix:
    """Round n counts n times, as later ones are better. `earlier` stands for so many `rounds`.

    Beyond `window` rounds, the earlier ones fade geometrically.
    """

    def __init__(self, earlier: Mix, rounds: int, window: float = math.inf) -> None:
        self.window = window
        self.mix = earlier
        self.rounds = rounds

    @property
    def share(self) -> float:
        """That of the latest round."""
        return 2 / (min(self.rounds, self.window) + 1)

    def updated(self, latest: Mix) -> Mix:
        self.rounds += 1
        most = _LENGTHS * len(latest)
        if not (isinstance(latest, HiddenMix) and isinstance(self.mix, HiddenMix)):
            self.mix = _blend(self.mix, latest, self.share, most)
            return self.mix
        cases = []
        for old, new in zip(self.mix.cases, latest.cases, strict=True):
            chance = old.chance + self.share * (new.chance - old.chance)
            share = self.share * new.chance / chance if chance else 1.0
            cases.append(new._replace(chance=chance, mix=_blend(old.mix, new.mix, share, most)))
        self.mix = HiddenMix(cases)
        return self.mix


def _blend(old: Mix, new: Mix, share: float, most: int) -> Mix:
    """Keep about the `most` likeliest. Equal chances stay or go together, which keeps symmetry."""
    chances = np.r_[max(1 - share, 0) * old.probabilities, share * new.probabilities]
    mix = merged(np.concatenate([old.allocations, new.allocations]), chances / chances.sum())
    least = np.sort(mix.probabilities)[-min(most, len(mix))]
    kept = (mix.probabilities >= least) & (mix.probabilities > 0)
    return Mix(mix.allocations[kept], mix.probabilities[kept] / mix.probabilities[kept].sum())

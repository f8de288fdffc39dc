"""The part of a large map that the robots can reach. Everywhere else both sides have nothing."""

import dataclasses

import numpy as np

from .checks import Floats, Ints
from .game import SIDES, Game, narrowed
from .mix import Mix, PartMix, compact, widened
from .result import Result

_SMALL, _SHARE = 50, 0.5  # on fewer sites, or with more of them in play, there is nothing to gain


def in_play(game: Game, *mixes: Mix) -> Ints:
    """Return the columns where a side starts or can arrive, or one of the mixes has robots.

    Sites count too where a head start or a curve favours a side without any.
    """
    held = [game.red, game.blue, *(game.reach(side).network.in_range for side in SIDES)]
    idle = game.rule.outcomes(0 * game.red, 0 * game.blue)
    used = np.count_nonzero(np.vstack([*held, game.head_start, idle]), axis=0) > 0
    for amounts, columns, _ in map(compact, mixes):
        used[columns] |= amounts.any(axis=(0, 1))
    return np.flatnonzero(used)


class Focus:
    """`game` is only the `columns` in play, with the same payoffs. The methods translate."""

    def __init__(self, game: Game, *mixes: Mix) -> None:
        self.whole = self.game = game
        # The heaviest site keeps the weights from all being 0, which no game's may be.
        self.columns = columns = np.union1d(in_play(game, *mixes), [game.weights.argmax()])
        if len(game.sites) > _SMALL and len(columns) < _SHARE * len(game.sites):
            self.game = narrowed(game, columns)

    def narrow(self, mix: Mix) -> Mix:
        if self.game is self.whole:
            return mix
        amounts, columns, _ = compact(mix)
        kept = np.isin(columns, self.columns)
        places = np.searchsorted(self.columns, columns[kept])
        return Mix(widened(amounts[..., kept], places, len(self.columns)), mix.probabilities)

    def widen(self, amounts: Floats) -> Floats:
        wide = self.game is self.whole
        return amounts if wide else widened(amounts, self.columns, len(self.whole.sites))

    def inwards(self, result: Result) -> Result:
        red, blue = self.narrow(result.red), self.narrow(result.blue)
        return dataclasses.replace(result, game=self.game, red=red, blue=blue)

    def outwards(self, result: Result) -> Result:
        if self.game is self.whole:
            return result
        red, blue = (
            PartMix(mix, self.columns, len(self.whole.sites)) for mix in (result.red, result.blue)
        )
        return dataclasses.replace(result, game=self.whole, red=red, blue=blue)

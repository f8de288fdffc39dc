"""Whether a given mix is in reach, and what it gains by missing within the tolerance.

`Reach.contains` forgives a billionth of a fleet, so that amounts can be typed or stored in decimal.
In a steep game that much can win a site, so no bound may rest on it.
"""

import warnings

import numpy as np

from .checks import Floats, InputError
from .game import Game, Side
from .mix import Mix
from .reachable_set import reachable

HARMLESS = 0.6  # of a bound's allowance for rounding; the rest covers the arithmetic


def out_of_reach(game: Game, side: Side, mix: Mix) -> str:
    """Name the first allocation of a mix that the side cannot reach, or return nothing."""
    found = reachable(game.reach(side).network, mix.allocations, _nearest(game, side, mix))
    which = f" {found.argmin() + 1}" if len(mix) > 1 else ""
    fault = f"{side}'s allocation{which} cannot be reached from {side}'s start in one step"
    return "" if found.all() else fault


def overreach(game: Game, side: Side, mix: Mix) -> float:
    """Bound how much more a mix earns than the nearest truly reachable one, against anything.

    Extra robots gain at most their worth in the steepest form, and missing ones gain nothing. The
    worst allocation counts however rarely it is played, since resuming changes the probabilities.
    """
    extra = np.maximum(mix.allocations - _nearest(game, side, mix), 0)
    by_robots = np.einsum("kn,n", np.minimum(game.rule.steepness(extra), 2), game.weights).max()
    return float(by_robots + abs(mix.probabilities.sum() - 1) * game.weights.sum())


def within_reach(game: Game, side: Side, mix: Mix) -> Mix:
    """Return the mix; or the nearest reachable one, if it misses by little but that matters."""
    if fault := out_of_reach(game, side, mix):
        raise InputError(fault)
    worth = overreach(game, side, mix)
    if worth <= HARMLESS * game.rule.rounding(mix.allocations.max(axis=(0, 2))):
        return mix
    warnings.warn(
        f"{side}'s amounts are just out of reach, which in so steep a game may be worth "
        f"{worth:.2g}: the nearest reachable ones are used",
        stacklevel=2,
    )
    return Mix(_nearest(game, side, mix), mix.probabilities / mix.probabilities.sum())


def _nearest(game: Game, side: Side, mix: Mix) -> Floats:
    return game.reach(side).network.nearest(mix.allocations)

"""Red's payoff when allocations or mixes meet."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _moved
from . import checks
from .game import Game, extensions, is_match
from .mix import Mix
from .reach import require_shape
from .thresholds import require_resolvable

_MOST_TERMS = 3e7  # pairs of allocations times sites, which NumPy adds up in about a second


def payoff(game: Game, red: Mix | ArrayLike, blue: Mix | ArrayLike) -> float:
    """Return red's expected payoff. Each side is a mix or one allocation, reachable or not.

    In a watched game, each is a policy, a reachable plan or a mix of such plans.
    """
    if game.watched:
        return _moved.watched_payoff(game, red, blue)
    if is_match(game):
        return _moved.match_payoff(game, red, blue)
    if extensions(game):
        return _moved.extended_payoff(game, red, blue)
    game.reach("red")  # which refuses a game that cannot be scored
    pairs = np.prod([len(mix) for mix in (red, blue) if isinstance(mix, Mix)])
    large = pairs * len(game.sites) > _MOST_TERMS
    if compiled := large and _moved.if_available("extended_payoff"):
        return compiled(game, red, blue)
    red = checked_mix(game, red, "red")
    blue = checked_mix(game, blue, "blue")
    scores = game.rule.scores(red.allocations, blue.allocations, blue.probabilities)
    return float(red.probabilities @ scores)


def checked_mix(game: Game, given: Mix | ArrayLike, what: str) -> Mix:
    """Return a mix for a game of one step, from a mix or a single allocation."""
    mix = given if isinstance(given, Mix) else Mix(np.atleast_2d(checks.array(given, what))[None])
    require_shape(mix.allocations.shape[1:], game.red.shape, f"{what}'s allocations")
    require_resolvable(game.rule, mix.allocations.max(axis=(0, 2)), what)
    return mix

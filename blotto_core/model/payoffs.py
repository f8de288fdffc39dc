"""Red's payoff when allocations or mixes meet."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats, InputError
from .game import Game, require_resolvable
from .mix import Mix
from .rules import BLOCK, Rule


def payoff(game: Game, red: Mix | ArrayLike, blue: Mix | ArrayLike) -> float:
    """Return red's expected payoff. Each side is a mix or one allocation, reachable or not."""
    red, blue = as_mix(game, red, "red"), as_mix(game, blue, "blue")
    scores = game.rule.scores(red.allocations, blue.allocations, blue.probabilities)
    return float((red.probabilities * scores).sum())


def as_mix(game: Game, given: Mix | ArrayLike, what: str) -> Mix:
    """Return a mix that has the game's shape, from a mix or a single allocation."""
    if not isinstance(given, Mix):
        given = Mix(np.atleast_2d(checks.array(given, what))[None])
    if given.allocations.shape[1:] != game.red.shape:
        raise InputError(
            f"{what}'s allocations must have shape {game.red.shape} (types, sites), "
            f"not {given.allocations.shape[1:]}"
        )
    require_resolvable(game, given.allocations.max(axis=(0, 2)), what)
    return given


def lead_chances(game: Game, red: Mix, blue: Mix) -> Floats:
    """Return, for each site, the probabilities that red's margin is above and below zero."""
    sharp = Rule(game.robots, 1e-9 * game.threshold, np.ones(1))  # any lead beyond rounding wins
    chances = np.zeros((len(game.sites), 2))
    for site, at in itertools.product(range(len(game.sites)), range(0, len(red), BLOCK)):
        rows = slice(at, at + BLOCK)
        signs = sharp.matrix(red.allocations[rows, :, [site]], blue.allocations[:, :, [site]])
        for column, leading in enumerate((signs == 1, signs == -1)):
            chances[site, column] += red.probabilities[rows] @ leading @ blue.probabilities
    return chances

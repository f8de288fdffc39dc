"""Red's payoff when allocations or mixes meet."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats, InputError
from .game import Game
from .kernels import kernel
from .mix import Mix

_BLOCK = 256


def payoff(game: Game, red: Mix | ArrayLike, blue: Mix | ArrayLike) -> float:
    """Return red's expected payoff. Each side is a mix or one allocation, reachable or not."""
    red, blue = as_mix(game, red, "red"), as_mix(game, blue, "blue")
    return float((red.probabilities * scores(game, red.allocations, blue)).sum())


def as_mix(game: Game, given: Mix | ArrayLike, what: str) -> Mix:
    """Return a mix that has the game's shape, from a mix or a single allocation."""
    if not isinstance(given, Mix):
        given = Mix(np.atleast_2d(checks.array(given, what))[None])
    if given.allocations.shape[1:] != game.red.shape:
        raise InputError(
            f"{what}'s allocations must have shape {game.red.shape} (types, sites), "
            f"not {given.allocations.shape[1:]}"
        )
    game._require_resolvable(given.allocations.max(axis=(0, 2)), what)
    return given


def scores(game: Game, allocations: Floats, against: Mix) -> Floats:
    """Return what each allocation earns for its owner against a mix.

    The margin is odd, so the same function serves red and blue.
    """
    return _scores(game, allocations, against.allocations, against.probabilities, game.weights)


def rounding(game: Game, amounts: Floats) -> float:
    """Bound the float64 error in a payoff, with up to `amounts` (types) of robots at a site.

    It grows with the thresholds that those robots are worth. Every bound carries this allowance.
    """
    steepness = np.einsum("fm,m", game.robots.forms, amounts).max() / game.threshold
    return float(game.weights.sum() * (2e-9 + 1e-14 * steepness))


def site_scores(game: Game, site: int, amounts: Floats, against: Mix) -> Floats:
    """Return what each row of `amounts` (count, types) earns at one site against a mix."""
    theirs, weight = against.allocations[:, :, [site]], game.weights[site : site + 1]
    return _scores(game, amounts[:, :, None], theirs, against.probabilities, weight)


def lead_chances(game: Game, red: Mix, blue: Mix) -> Floats:
    """Return, for each site, the probabilities that red's margin is above and below zero."""
    # At this scale any margin beyond rounding wins outright.
    ours, theirs = 1e9 * leads(game, red.allocations), 1e9 * _columns(game, blue.allocations)
    chances, one = np.zeros((len(game.sites), 2)), checks.frozen(np.ones(1))
    for site, at in itertools.product(range(len(game.sites)), range(0, len(red), _BLOCK)):
        signs = _matrix(ours[at : at + _BLOCK, [site]].copy(), theirs[site : site + 1], one)
        for column, leading in enumerate((signs == 1, signs == -1)):
            chances[site, column] += (
                red.probabilities[at : at + _BLOCK] @ leading @ blue.probabilities
            )
    return chances


def _scores(
    game: Game, allocations: Floats, against: Floats, probabilities: Floats, weights: Floats
) -> Floats:
    theirs = _columns(game, against)
    blocks = (allocations[at : at + _BLOCK] for at in range(0, len(allocations), _BLOCK))
    matrices = (_matrix(leads(game, block), theirs, weights) for block in blocks)
    return np.concatenate([np.einsum("ik,k->i", part, probabilities) for part in matrices])


def payoff_matrix(game: Game, red: Floats, blue: Floats) -> Floats:
    """Return red's payoff for each pair of allocations, with a row for each of red's."""
    return _matrix(leads(game, red), _columns(game, blue), game.weights)


def leads(game: Game, allocations: Floats) -> Floats:
    """Return the robots' linear forms in thresholds, as an array (count, sites, forms)."""
    forms = game.robots.forms / game.threshold
    return np.ascontiguousarray(np.einsum("fm,kmn->knf", forms, allocations))


def _columns(game: Game, allocations: Floats) -> Floats:
    return np.ascontiguousarray(leads(game, allocations).transpose(1, 2, 0))


def _matrix(ours: Floats, theirs: Floats, weights: Floats) -> Floats:
    matrix = np.zeros((len(ours), theirs.shape[2]))
    _add_sites(ours, theirs, weights, matrix)
    return matrix


@kernel(_nrt=False, fastmath={"nnan", "nsz"})
def _add_sites(ours: Floats, theirs: Floats, weights: Floats, matrix: Floats) -> None:
    for index in range(len(ours)):
        row = matrix[index]
        for site in range(len(weights)):
            own, other, weight = ours[index, site], theirs[site], weights[site]
            first = own[0]
            if len(own) == 1:
                for k in range(len(row)):
                    row[k] += weight * min(max(first - other[0, k], -1.0), 1.0)
                continue
            second, third = own[1], own[2]
            for k in range(len(row)):
                a, b, c = first - other[0, k], second - other[1, k], third - other[2, k]
                row[k] += weight * min(max(max(min(a, b), min(max(a, b), c)), -1.0), 1.0)

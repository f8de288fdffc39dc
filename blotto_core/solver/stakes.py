"""How much of the payoff the players can affect, and the gaps that follow from it by default."""

from typing import NamedTuple

import numpy as np

from ..model.game import SIDES, Game
from ..model.payoffs import rounding
from ..model.rules import Cyclic

_DEFAULT_SHARE = 0.02  # of the stake: seconds of work on the paper's cyclic games
_EXACT_GAP = 1e-6
_EXACT_SITES = 5  # up to here, robots of one type reach the exact gap in about a second
_ROUNDINGS = 5  # allowances: each of the two bounds may carry two, and one more leaves room


class Stakes(NamedTuple):
    """Every payoff lies within `span` of `middle`. No two differ by more than twice `stake`."""

    middle: float
    span: float
    stake: float


def stakes(game: Game) -> Stakes:
    """Count only sites whose outcome is open, and of those as many as the fleets can sway.

    Where every site can go either way, the stake is the total weight.
    """
    red, blue = (game.reach(side) for side in SIDES)
    forms = game.robots.forms / game.threshold
    worst, best = (
        np.median(np.einsum("fm,mn", forms, lead), axis=0).clip(-1, 1)
        for lead in (red._least - blue._most, red._most - blue._least)
    )
    mobile = sum((reach.start.sum(axis=1) - reach._least.sum(axis=1)) for reach in (red, blue))
    sway = max(float((forms.max(axis=0) * mobile).sum()), 0.0)  # in thresholds
    heaviest = np.argsort(-game.weights, kind="stable")
    swings = (best - worst)[heaviest]
    swayed = np.clip(sway - (swings.cumsum() - swings), 0, swings)
    return Stakes(
        float((game.weights * (best + worst)).sum() / 2),
        float((game.weights * (best - worst)).sum() / 2),
        float((game.weights[heaviest] * swayed).sum() / 2),
    )


def game_rounding(game: Game) -> float:
    """Return the greatest allowance for rounding that a bound of this game can carry."""
    return rounding(game, np.maximum(game.red.sum(axis=1), game.blue.sum(axis=1)))


def finest_gap(game: Game) -> float:
    """Return the gap at which an answer counts as exact: 1e-6, unless the scale is extreme."""
    stake = stakes(game).stake
    return max(min(_EXACT_GAP, 1e-3 * stake), 1e-7 * stake, _ROUNDINGS * game_rounding(game))


def default_gap(game: Game) -> float:
    """Return the gap that a solve must prove, if none was asked for."""
    if len(game.sites) <= _EXACT_SITES and not isinstance(game.robots, Cyclic):
        return finest_gap(game)
    return max(_DEFAULT_SHARE * stakes(game).stake, finest_gap(game))

"""How much of the payoff the players can affect, and the finest gap worth asking for."""

from typing import NamedTuple

import numpy as np

from blotto_core.model import SIDES

from .site_sum import SiteSum

EXACT_GAP = 1e-6
_EXACT_SHARES = (1e-7, 1e-3)  # of the stake: the exact gap is kept between these
_ROUNDINGS = 5  # allowances: each of the two bounds may carry two, and one more leaves room


class Stakes(NamedTuple):
    """Every payoff lies within `span` of `middle`. No two differ by more than twice `stake`."""

    middle: float
    span: float
    stake: float


def stakes(game: SiteSum) -> Stakes:
    """Count only sites whose outcome is open, and of those as many as the fleets can sway.

    Where every site can go either way, the stake is the total weight.
    """
    rule = game.rule
    red, blue = (game.networks[side] for side in SIDES)
    worst, best = rule.outcomes(np.array([red.least, red.most]), np.array([blue.most, blue.least]))
    mobile = sum(n.steps * n.totals - n.least.sum(axis=1) for n in (red, blue))
    sway = max(float(rule.steepness(np.diag(mobile)).sum()), 0.0)  # in thresholds
    heaviest = np.argsort(-game.weights, kind="stable")
    swings = (best - worst)[heaviest]
    swayed = np.clip(sway - (swings.cumsum() - swings), 0, swings)
    return Stakes(
        float((game.weights * (best + worst)).sum() / 2),
        float((game.weights * (best - worst)).sum() / 2),
        float((game.weights[heaviest] * swayed).sum() / 2),
    )


def game_rounding(game: SiteSum) -> float:
    """Return the greatest allowance for rounding that a bound of this game can carry."""
    return game.rule.rounding(np.maximum(*(game.networks[side].totals for side in SIDES)))


def finest_gap(game: SiteSum) -> float:
    """Return the gap at which an answer counts as exact: 1e-6, unless the scale is extreme."""
    least, most = np.multiply(_EXACT_SHARES, stakes(game).stake).tolist()
    return max(min(EXACT_GAP, most), least, _ROUNDINGS * game_rounding(game))

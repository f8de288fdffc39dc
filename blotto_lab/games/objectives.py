"""What a side plays for, if that is not the total S: the weighted sum over sites and steps."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from blotto_core.model import SIDES, Floats, Game, InputError, Side, checks
from blotto_core.model.rules import LEAST_ERROR

_NAMES = ("total", "match", "first_lead")
_EXACT_SUMS = 2.0**53  # whole numbers below this add up without rounding
_CLEAR = 4  # times the rounding of a sum: a site that is worth less might decide a match unseen


def objective_from(given: Any, game: Game) -> str | Mapping[str, float]:
    """Read an objective, and refuse a game that cannot have it."""
    if isinstance(given, Mapping) and list(given) == ["at_least"]:
        level = checks.number(given["at_least"], "the objective's at_least")
        given = checks.FrozenDict(at_least=level + 0.0)
    elif not isinstance(given, str) or given not in _NAMES:
        raise InputError(
            f"objective must be one of {', '.join(_NAMES)}, or {{at_least: NUMBER}}, "
            f"not {given!r:.60}"
        )
    name = given if isinstance(given, str) else "at_least"
    if name == "first_lead" and not game.watched:
        raise InputError(
            "the objective first_lead ends the game on what both sides see: set `watched`"
        )
    if name in ("match", "at_least") and game.watched:
        raise InputError(
            f"the objective {name} is not for a watched game: each position would have to carry "
            "the score so far. Plan the steps, or play for total or first_lead"
        )
    if name in ("match", "at_least") and not game.whole:
        raise InputError(
            f"the objective {name} needs whole robots, since its payoff jumps, and with divisible "
            "ones the game may have no value: set `whole` to true"
        )
    return given


def total_rounding(game: Game) -> float:
    """Bound what float64 rounding can add to a total, in whatever order its terms are added."""
    rule = game.rule
    weights = _place_weights(game)
    terms = float(np.count_nonzero(weights))
    if game.contest != "majority":  # whose ties are settled site by site
        fleets = sum(game.reach(side).network.totals for side in SIDES)
        terms += float(rule.steepness(np.c_[fleets])[0] + rule.extents.max())
    elif (weights == np.rint(weights)).all() and weights.sum() < _EXACT_SUMS:
        return LEAST_ERROR
    return float(weights.sum()) * rule.error * terms


def _place_weights(game: Game) -> Floats:
    return game.weights if game.steps is None else np.outer(game.steps, game.weights)


class Staircase(NamedTuple):
    """A side's own payoff: `least`, and 1 more for each of the `edges` that its total is above.

    An edge lies `rounding` away from the total that the objective names, so that no sum's rounding
    decides on which side that total falls.
    """

    least: float
    edges: tuple[float, ...]  # ascending
    rounding: float

    @property
    def most(self) -> float:
        return self.least + len(self.edges)

    def __call__(self, totals: Floats) -> Floats:
        payoffs = np.full(np.shape(totals), self.least)
        for edge in self.edges:
            payoffs += totals > edge
        return payoffs

    def seen_by(self, side: Side) -> "Staircase":
        """Return red's as it is, or turn it into blue's, whose total and payoff are negated."""
        if side == "red":
            return self
        return Staircase(0.0 - self.most, tuple(-edge for edge in self.edges[::-1]), self.rounding)


def staircase_of(game: Game) -> Staircase:
    """Return red's payoff in a game that `is_match`."""
    rounding = total_rounding(game)
    weights = _place_weights(game)
    if (lightest := weights[weights > 0].min()) <= _CLEAR * rounding:
        raise InputError(
            f"a site of weight {lightest:g} could decide this game, but the rounding of a total "
            f"may reach {rounding:.2g}. Use weights that are closer together, or whole numbers"
        )
    if isinstance(game.objective, str):
        return Staircase(-1.0, (-rounding, rounding), rounding)
    level = game.objective["at_least"]
    rounding += abs(level) * np.finfo(float).eps * _CLEAR
    return Staircase(0.0, (level - rounding,), rounding)

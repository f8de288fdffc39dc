"""The distribution of the total when two mixes meet, and the payoff that follows from it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from blotto_core.model import Floats, Game, Mix

from ..compiled.rules import CompiledRule
from ..games.mixes import as_mix
from ..games.objectives import Staircase, staircase_of
from ..solvers.presolve.sites import Presolve
from .pairs import Pairs
from .problem import PAIRS_AT_ONCE
from .symmetry import equal_sites, folded, kept_by
from .units import common_unit

_FEW_PAIRS = 1e6  # of fewer, a shortcut takes longer than it saves
_MOST_UNITS = 1e6  # in the total weight, for a count of each possible total


def distribution(
    rule: CompiledRule, rounding: float, red: Mix, blue: Mix
) -> Iterator[tuple[Floats, Floats]]:
    """Yield totals and their chances, in parts. A total may come more than once."""
    red, pairs = _shortcuts(rule, red, blue)
    unit = common_unit(rule)
    if pairs and unit * _MOST_UNITS > rule.total_weight and pairs.error_in(unit) <= rounding:
        yield pairs.counted(unit)
    else:
        yield from _each_pair(rule, red, blue)


def expected_payoff(rule: CompiledRule, payoff: Staircase, red: Mix, blue: Mix) -> float:
    red, pairs = _shortcuts(rule, red, blue)
    if pairs:
        earned = payoff.least + pairs.above(np.array(payoff.edges))
    else:
        parts = _each_pair(rule, red, blue)
        earned = sum((payoff(totals) * chances).sum() for totals, chances in parts)
    return float(np.clip(earned, payoff.least, payoff.most))


def match_payoff(game: Game, red: Mix | ArrayLike, blue: Mix | ArrayLike) -> float:
    """Return the core's `payoff`, for a game that is played for the match or for a total."""
    mixes = as_mix(game, red, "red"), as_mix(game, blue, "blue")
    presolve = Presolve(game, *mixes)
    return expected_payoff(presolve.site_sum.rule, staircase_of(game), *map(presolve.narrow, mixes))


def _shortcuts(rule: CompiledRule, red: Mix, blue: Mix) -> tuple[Mix, Pairs | None]:
    """Against a symmetric mix, all images of an allocation give the same totals."""
    if len(red) * len(blue) <= _FEW_PAIRS:
        return red, None
    if blocks := kept_by(equal_sites(rule), blue.allocations, blue.probabilities):
        red = folded(blocks, red)
    return red, Pairs.if_small(rule, red, blue)


def _each_pair(rule: CompiledRule, red: Mix, blue: Mix) -> Iterator[tuple[Floats, Floats]]:
    columns = rule.columns(blue.allocations)
    size = max(PAIRS_AT_ONCE // len(blue), 1)
    for at in range(0, len(red), size):
        totals = rule.matrix_against(red.allocations[at : at + size], columns)
        chances = np.outer(red.probabilities[at : at + size], blue.probabilities)
        yield totals.ravel(), chances.ravel()

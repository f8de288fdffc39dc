"""A unit in which the sites' terms of a total are small integers.

Terms are rounded up to it, so a poor choice makes bounds loose, but never false.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from blotto_core.model import Floats

from ..compiled.rules import CompiledRule
from ..games.objectives import Staircase

# The units in the total weight that each integer type can hold, with room for the first edge.
_MOST_UNITS = {np.int16: 2**13, np.int32: 2**29}
_FINE = 64  # units for each site, at least, where terms are rounded
_MOST_DENOMINATOR = 10**6  # of a number that counts as a fraction


class Scale(NamedTuple):
    """The unit in which a game's terms are counted."""

    unit: float
    kind: type[np.signedinteger]


def scale_of(rule: CompiledRule, payoff: Staircase) -> Scale:
    """Return the terms' greatest common divisor, or else a fine unit."""
    sites = len(rule.weights)
    unit = common_unit(rule)
    exact = unit > max(4 * payoff.rounding, rule.total_weight / _MOST_UNITS[np.int32])
    units = rule.total_weight / unit + sites if exact else _FINE * sites
    kind = np.int16 if units <= _MOST_UNITS[np.int16] else np.int32
    if not exact:
        finest = max(4 * payoff.rounding, rule.total_weight / _MOST_UNITS[kind])
        unit = 2.0 ** math.ceil(math.log2(finest))  # by which weights divide without rounding
    return Scale(unit, kind)


def common_unit(rule: CompiledRule) -> float:
    """Return what the terms of whole robots should all be multiples of, or 0."""
    return _divisor(rule.weights) * _share_unit(rule)


def _share_unit(rule: CompiledRule) -> float:
    if rule.contest.name == "majority":
        return 1.0
    if not rule.clipped:
        return 0.0
    return _divisor(np.r_[1, np.outer(np.unique(rule.scales), rule.forms).ravel(), rule.ahead])


def _divisor(numbers: Floats) -> float:
    """Return the greatest number of which these are multiples, or 0 if they are no fractions."""
    numbers = np.unique(np.abs(numbers))
    largest = float(numbers[-1])
    if (numbers == np.rint(numbers)).all():
        return float(math.gcd(*map(int, numbers)))
    parts = 1
    for share in numbers / largest:
        fraction = Fraction(share).limit_denominator(_MOST_DENOMINATOR)
        parts = math.lcm(parts, fraction.denominator)
        if parts > _MOST_DENOMINATOR or not math.isclose(fraction, share, rel_tol=1e-15):
            return 0.0
    return largest / parts

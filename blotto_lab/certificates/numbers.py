"""Floats as the exact numbers that they stand for, and those as a certificate spells them."""

import itertools
import math
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

_COMPUTED = 4 * sys.float_info.epsilon  # relative: the rounding that a few operations leave
_SIMPLE = 1000  # the greatest denominator that is guessed
_LARGEST_GUESSED = 1e6  # beyond it, every float is within rounding of a simple fraction
_SHORT = 12  # digits


def exact(number: float) -> Fraction:
    """Return the decimal that a float was typed as, so that 0.1 is a tenth.

    One that needs 16 or 17 digits was computed. If a short decimal or a simple fraction is within
    rounding, as with 0.1 + 0.2 or 1 / 3, it is that: the solver counts its ties so too.
    """
    number = float(number)
    typed = Fraction(repr(number))
    if float(f"{number:.{sys.float_info.dig}g}") == number or abs(number) > _LARGEST_GUESSED:
        return typed
    guesses = Fraction(f"{number:.{_SHORT}g}"), typed.limit_denominator(_SIMPLE)
    return next((n for n in guesses if abs(n - typed) <= _COMPUTED * abs(number)), typed)


def spelt(number: Fraction) -> int | str:
    """Return an integer, or else a decimal if there is one, or else a quotient."""
    if number.denominator == 1:
        return number.numerator
    if 10 ** number.denominator.bit_length() % number.denominator:
        return str(number)
    places = next(n for n in itertools.count() if not 10**n % number.denominator)
    return f"{Decimal(f'{number * 10**places}e-{places}'):g}"


def stated(numbers: Any) -> Any:
    """Spell a float, or an array of them as nested lists."""
    distinct, which = np.unique(numbers, return_inverse=True)
    spellings = np.array([spelt(exact(number)) for number in distinct], object)
    return np.asarray(spellings[which.reshape(np.shape(numbers))], object).tolist()


def common_denominator(numbers: Iterable[Fraction]) -> int:
    return math.lcm(*{number.denominator for number in numbers})


def apportioned(total: int, weights: Sequence[int]) -> list[int]:
    """Split a whole number in proportion to some weights, by rounding their running sums."""
    whole = sum(weights)
    if whole == total:
        return list(weights)
    cuts = [(2 * total * part + whole) // (2 * whole) for part in itertools.accumulate(weights)]
    return [high - low for low, high in itertools.pairwise([0, *cuts])]

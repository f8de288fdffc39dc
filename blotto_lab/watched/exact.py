"""A matrix game in exact arithmetic, for the few on which floating point fails.

Those have payoffs of very different sizes, and defeat the tolerances of general solvers too.
"""

from fractions import Fraction

import numpy as np

from blotto_core.milp.stopping import StopSignal
from blotto_core.model import Floats

_BITS = 46  # kept of each payoff: the rest is far below the accuracy that is needed


def exact_mixes(
    matrix: Floats, rows: list[int], columns: list[int], gap: float, stop: StopSignal
) -> tuple[Floats, Floats]:
    """Run a double oracle from these rows and columns, until the replies are within `gap`."""
    whole = np.rint(np.ldexp((matrix - matrix.min()) / (np.ptp(matrix) or 1), _BITS)).astype(int)
    while True:
        red = np.zeros(len(matrix))
        blue = np.zeros(matrix.shape[1])
        red[rows], blue[columns] = _simplex(whole[np.ix_(rows, columns)] + 1, stop)
        earned = matrix @ blue
        conceded = red @ matrix
        row = int(earned.argmax())
        column = int(conceded.argmin())
        if earned[row] - conceded[column] <= gap or (row in rows and column in columns):
            return red, blue
        rows = sorted({*rows, row})
        columns = sorted({*columns, column})


def _simplex(payoffs: np.ndarray, stop: StopSignal) -> tuple[Floats, Floats]:
    """Solve the program of `simplex.py` for positive integers, by Bland's rule.

    The tableau is kept in integers, over the last pivot as their common denominator.
    """
    rows, columns = payoffs.shape
    tableau = np.block([[0, -np.ones(columns, int)], [np.ones((rows, 1), int), payoffs]])
    tableau = tableau.astype(object)
    basic = [0, *range(-1, -1 - rows, -1)]
    free = [0, *range(columns)]
    denominator = 1
    while improving := [at for at in range(1, 1 + columns) if tableau[0, at] < 0]:
        stop.check()
        column = min(improving, key=free.__getitem__)
        limiting = np.flatnonzero(tableau[:, column] > 0)
        *_, row = min(
            (Fraction(tableau[at, 0], tableau[at, column]), basic[at], at) for at in limiting
        )
        own = tableau[row].copy()
        factors = tableau[:, column].copy()
        tableau = (tableau * own[column] - np.outer(factors, own)) // denominator
        tableau[row] = own
        tableau[:, column] = -factors
        tableau[row, column] = denominator
        denominator = own[column]
        leaving = basic[row]
        basic[row] = free[column]
        free[column] = leaving
    red = {-1 - label: tableau[0, at] for at, label in enumerate(free) if at and label < 0}
    blue = {label: tableau[at, 0] for at, label in enumerate(basic) if at and label >= 0}
    total = tableau[0, 0]
    return (
        np.array([red.get(number, 0) / total for number in range(rows)]),
        np.array([blue.get(number, 0) / total for number in range(columns)]),
    )

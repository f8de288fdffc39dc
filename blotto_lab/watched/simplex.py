"""A small dense tableau for a restricted matrix game, which takes new rows and columns.

With payoffs A scaled into [1, 3], blue's mix is y / sum(y) for the y >= 0 that maximises sum(y)
with A y <= 1. Red's mix comes from the duals. A new column leaves the basis feasible, so the primal
simplex method goes on from it; after a new row the dual method does.

Row 0 of the tableau holds the reduced costs, and column 0 the values of the basic variables. The
variable of the restricted game's column j is labelled j, and the slack of its row i is -1 - i.
"""

from typing import NamedTuple

from blotto_core.model import Floats, Ints

from ..compiled import simd
from ..compiled.kernels import helper, inlined
from ..compiled.simd import LANES

# The entries are about 1. Harris's ratio test (1973) allows this much infeasibility, in return for
# a large pivot: these games are so degenerate that tiny pivots would spoil the tableau.
_SLACK = 2e-12
_LEAST_PIVOT = 1e-9
_PIVOTS = 20  # for each row and column; more means that it cycles


class Tableau(NamedTuple):
    entries: Floats  # (1 + rows, 1 + columns), padded to whole vectors
    basic: Ints  # the label of each row
    free: Ints  # and of each column
    factors: Floats  # room for a column


@inlined
def _subtract(tableau: Tableau, row: int, factor: float, other: int, columns: int) -> None:
    """Take a multiple of another row from this one."""
    entries = tableau.entries
    width = entries.shape[1]
    tableau.factors[0] = factor
    factors = simd.splat(tableau.factors, 0)
    for at in range(0, columns + 1, LANES):
        taken = simd.multiply(factors, simd.load(entries, other * width + at))
        kept = simd.subtract(simd.load(entries, row * width + at), taken)
        simd.store(entries, row * width + at, kept)


@inlined
def _pivot(tableau: Tableau, rows: int, columns: int, row: int, column: int) -> None:
    """Exchange two variables. It has no branch to mispredict, which is what would cost most."""
    entries = tableau.entries
    factors = tableau.factors
    width = entries.shape[1]
    pivot = entries[row, column]
    inverse = 1 / pivot
    for other in range(rows + 1):
        factors[other] = entries[other, column] * inverse
    factors[row] = inverse
    for at in range(0, columns + 1, LANES):
        own = simd.load(entries, row * width + at)
        for other in range(rows + 1):
            taken = simd.multiply(simd.splat(factors, other), own)
            left = simd.subtract(simd.load(entries, other * width + at), taken)
            simd.store(entries, other * width + at, left)
        simd.store(entries, row * width + at, simd.multiply(simd.splat(factors, row), own))
    for other in range(rows + 1):
        entries[other, column] = -factors[other]
    entries[row, column] = inverse
    leaving = tableau.basic[row]
    tableau.basic[row] = tableau.free[column]
    tableau.free[column] = leaving


@inlined
def _clear(tableau: Tableau, row: int, columns: int) -> None:
    """Zero a row up to the end of its last vector, where leftovers could grow without bound."""
    for at in range((columns // LANES + 1) * LANES):
        tableau.entries[row, at] = 0.0


@helper
def begin(tableau: Tableau, rows: int) -> None:
    """Set up a restricted game that has no column yet."""
    for row in range(rows + 1):
        _clear(tableau, row, 0)
        tableau.entries[row, 0] = row > 0
        tableau.basic[row] = -row


@helper
def add_column(tableau: Tableau, rows: int, columns: int, payoffs: Floats) -> None:
    """Add a column to so many, given its payoff in each row."""
    entries = tableau.entries
    new = columns + 1
    for row in range(rows + 1):
        for at in range(new, new + LANES * (new % LANES == 0)):
            entries[row, at] = 0.0
        label = tableau.basic[row]
        entries[row, new] = payoffs[-1 - label] if label < 0 else 0.0
    entries[0, new] = -1.0
    for column in range(1, new):
        if tableau.free[column] < 0:
            payoff = payoffs[-1 - tableau.free[column]]
            for row in range(rows + 1):
                entries[row, new] += payoff * entries[row, column]
    tableau.free[new] = columns


@helper
def add_row(tableau: Tableau, rows: int, columns: int, payoffs: Floats) -> None:
    """Add a row to so many, given its payoff in each column."""
    new = rows + 1
    _clear(tableau, new, columns)
    tableau.entries[new, 0] = 1.0
    for column in range(1, columns + 1):
        if tableau.free[column] >= 0:
            tableau.entries[new, column] = payoffs[tableau.free[column]]
    for row in range(1, new):
        if tableau.basic[row] >= 0:
            _subtract(tableau, new, payoffs[tableau.basic[row]], row, columns)
    tableau.basic[new] = -new


@inlined
def _most_negative(values: Floats, count: int) -> int:
    """Return the place of the least of values 1 to `count`, or 0 if none is negative."""
    found = 0
    least = -_SLACK
    for at in range(1, count + 1):
        less = values[at] < least
        found = at if less else found
        least = values[at] if less else least
    return found


@helper(forceinline=True, error_model="numpy")
def _ratio_test(pivots: Floats, sign: float, values: Floats, count: int) -> int:
    """Return the place of the largest pivot that keeps the values positive, or 0 if none does."""
    fastest = 0.0  # the inverse of the longest step
    for at in range(1, count + 1):
        pivot = sign * pivots[at]
        rate = pivot * (pivot > _LEAST_PIVOT) / (abs(values[at]) + _SLACK)
        fastest = rate if rate > fastest else fastest
    found = 0
    largest = _LEAST_PIVOT
    for at in range(1, count + 1):
        pivot = sign * pivots[at]
        size = pivot * (values[at] * fastest <= pivot)
        found = at if size > largest else found
        largest = size if size > largest else largest
    return found


@helper(error_model="numpy")
def primal(tableau: Tableau, rows: int, columns: int) -> None:
    entries = tableau.entries
    for _ in range(_PIVOTS * (rows + columns)):
        column = _most_negative(entries[0], columns)
        row = _ratio_test(entries[:, column], 1.0, entries[:, 0], rows) if column else 0
        if not row:
            return
        _pivot(tableau, rows, columns, row, column)


@helper(error_model="numpy")
def dual(tableau: Tableau, rows: int, columns: int) -> None:
    entries = tableau.entries
    for _ in range(_PIVOTS * (rows + columns)):
        row = _most_negative(entries[:, 0], rows)
        column = _ratio_test(entries[row], -1.0, entries[0], columns) if row else 0
        if not column:
            return
        _pivot(tableau, rows, columns, row, column)


@helper
def mixes(tableau: Tableau, rows: int, columns: int, red: Floats, blue: Floats) -> None:
    """Write both mixes. They are distributions whatever has become of the tableau."""
    for row in range(rows):
        red[row] = 0.0
    for column in range(columns):
        blue[column] = 0.0
    for column in range(1, columns + 1):
        if tableau.free[column] < 0 and _SLACK < tableau.entries[0, column] < 2:
            red[-1 - tableau.free[column]] = tableau.entries[0, column]
    for row in range(1, rows + 1):
        if tableau.basic[row] >= 0 and _SLACK < tableau.entries[row, 0] < 2:
            blue[tableau.basic[row]] = tableau.entries[row, 0]
    _normalise(red, rows)
    _normalise(blue, columns)


@inlined
def _normalise(chances: Floats, count: int) -> None:
    total = 0.0
    for at in range(count):
        total += chances[at]
    if total == 0:
        chances[0] = 1.0
        return
    inverse = 1 / total
    for at in range(count):
        chances[at] *= inverse

"""A matrix game solved exactly, by linear programming (the paper's eq. 5 and 6)."""

import numpy as np

from ...model.checks import Floats, Ints
from ..budget import Budget
from ..highs import run_highs

_FIRST = 100  # rows and columns in the first program
_CENTRAL = {"solver": "ipm", "run_crossover": "off", "ipm_optimality_tolerance": 1e-11}


def solve_exactly(
    matrix: Floats,
    budget: Budget,
    likely: tuple[Floats, Floats] | None = None,
    central: bool = False,
) -> tuple[Floats, Floats, float]:
    """Return equilibrium probabilities of the rows, who maximise, and of the columns; the work.

    Dense programs are slow and supports are small. So it starts with the rows and columns that are
    most `likely` to be played, and adds those that beat the solution until none does.

    Where there are many equilibria, the simplex method gives a short one at a corner. A `central`
    one, from the interior point method, is longer but much harder to exploit from outside.
    """
    scaled = matrix / max(np.abs(matrix).max(), 1e-300)
    rows, columns = (
        np.argsort(-guess, kind="stable")[: max(_FIRST, np.count_nonzero(guess > 1e-3) + 30)]
        for guess in likely or map(np.zeros, matrix.shape)
    )
    work = 0.0
    while True:
        red, blue = np.zeros(matrix.shape[0]), np.zeros(matrix.shape[1])
        red[rows], blue[columns] = _program(scaled[np.ix_(rows, columns)], budget, central)
        work += 1e-3 + 1e-8 * len(rows) * len(columns) * min(int(np.count_nonzero(red)), 200)
        gains, losses = np.einsum("ij,j", scaled, blue), np.einsum("i,ij", red, scaled)
        more_rows, more_columns = _better(gains, rows), _better(-losses, columns)
        if not (len(more_rows) or len(more_columns)):
            return red, blue, work
        rows, columns = np.append(rows, more_rows), np.append(columns, more_columns)


def _better(payoffs: Floats, chosen: Ints) -> Ints:
    """Return the best of those that beat all the `chosen`, and some that come close."""
    others = np.setdiff1d(np.arange(len(payoffs)), chosen)
    best = others[np.argsort(-payoffs[others], kind="stable")[: 10 + len(chosen) // 4]]
    return best if (payoffs[best] > payoffs[chosen].max() + 1e-11).any() else best[:0]


def _program(matrix: Floats, budget: Budget, central: bool) -> tuple[Floats, Floats]:
    """The variables are the rows' probabilities and the value; the duals are the columns'."""
    rows, columns = matrix.shape
    highs = run_highs(
        cost=np.append(np.zeros(rows), -1),
        matrix=np.block([[matrix.T, -np.ones((columns, 1))], [np.ones((1, rows)), 0]]),
        row_limits=(np.append(np.zeros(columns), 1), np.append(np.full(columns, np.inf), 1)),
        limits=(np.append(np.zeros(rows), -2), np.full(rows + 1, 2.0)),
        budget=budget,
        options={"presolve": "off"} | (_CENTRAL if central else {}),
    )
    budget.check()
    solution = highs.getSolution()
    if not (solution.value_valid and solution.dual_valid):
        if central:
            return _program(matrix, budget, central=False)
        raise RuntimeError(f"HiGHS failed on a matrix game: {highs.getModelStatus().name}")
    red, blue = np.maximum(solution.col_value[:rows], 0), np.maximum(solution.row_dual[:columns], 0)
    return red / red.sum(), blue / blue.sum()

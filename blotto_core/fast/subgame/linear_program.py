"""A large matrix game solved exactly, by linear programs on ever more of its rows and columns."""

import numpy as np

from ...model import Floats, Ints
from ...runtime.budget import Budget
from ...subgame import equilibrium

_FIRST = 100  # rows and columns in the first program, at least


def solve_exactly(
    matrix: Floats, budget: Budget, likely: tuple[Floats, Floats] | None = None
) -> tuple[Floats, Floats, float]:
    """Return equilibrium probabilities of the rows, who maximise, and of the columns; the work.

    Dense programs are slow and supports are small. So it starts with the rows and columns that are
    most `likely` to be played, and adds those that beat the solution until none does.
    """
    scaled = matrix / max(np.abs(matrix).max(), 1e-300)
    rows, columns = (
        np.argsort(-guess, kind="stable")[: max(_FIRST, np.count_nonzero(guess > 1e-3) + 30)]
        for guess in likely or map(np.zeros, matrix.shape)
    )
    work = 0.0
    while True:
        red, blue = np.zeros(matrix.shape[0]), np.zeros(matrix.shape[1])
        red[rows], blue[columns] = equilibrium(scaled[np.ix_(rows, columns)], budget)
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

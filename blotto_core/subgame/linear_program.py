"""A matrix game solved exactly, by one linear program (the paper's eq. 5 and 6)."""

import numpy as np

from ..budget import Budget
from ..checks import Floats
from ..highs import run_highs


def solve_exactly(matrix: Floats, budget: Budget) -> tuple[Floats, Floats]:
    """Return equilibrium probabilities of the rows, who maximise, and of the columns.

    The variables are the rows' probabilities and the value; the duals are the columns'.
    """
    rows, columns = matrix.shape
    scaled = matrix / max(np.abs(matrix).max(), 1e-300)
    constraints = np.block([[scaled.T, -np.ones((columns, 1))], [np.ones((1, rows)), 0]])
    highs = run_highs(
        cost=np.append(np.zeros(rows), -1),
        matrix=constraints,
        row_limits=(np.append(np.zeros(columns), 1), np.append(np.full(columns, np.inf), 1)),
        limits=(np.append(np.zeros(rows), -2), np.full(rows + 1, 2.0)),
        budget=budget,
        options={"presolve": "off"},
    )
    budget.check()
    solution = highs.getSolution()
    if not (solution.value_valid and solution.dual_valid):
        raise RuntimeError(f"HiGHS failed on a matrix game: {highs.getModelStatus().name}")
    red, blue = np.maximum(solution.col_value[:rows], 0), np.maximum(solution.row_dual[:columns], 0)
    return red / red.sum(), blue / blue.sum()

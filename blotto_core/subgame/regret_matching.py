"""A matrix game solved roughly and fast, by predictive regret matching+.

The method is Farina, Kroer and Sandholm's (AAAI 2021), with alternating updates and an average
weighted by the square of the step. Its mixes are spread out, which makes them hard to exploit.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..checks import Floats
from ..simd import is_raised

Singles = NDArray[np.float32]


@njit(cache=True, nogil=True, fastmath=True)
def match_regrets(
    matrix: NDArray, red_regrets: Floats, blue_regrets: Floats, steps: int, flag: NDArray
) -> tuple[Floats, Floats]:
    """Return average probabilities of the rows, who maximise, and of the columns.

    The regrets are the warm start, and are updated in place. The matrix is the bottleneck, so each
    step reads it once: a row is scored and, while still in the cache, added to the columns' scores.
    """
    rows, columns = matrix.shape
    red, blue = _normalised(red_regrets.copy()), _normalised(blue_regrets.copy())
    red_average, blue_average = np.zeros(rows), np.zeros(columns)
    losses = np.zeros(columns, np.float32)
    for row in range(rows):
        _add_row(losses, matrix[row], red[row])
    for step in range(1, steps + 1):
        played = blue.astype(np.float32)
        value = _dot(losses, played)
        losses[:] = 0
        total = 0.0
        for row in range(rows):
            regret = _dot(matrix[row], played) - value
            red_regrets[row] = max(red_regrets[row] + regret, 0.0)
            red[row] = max(red_regrets[row] + regret, 0.0)
            if red[row] > 0:
                total += red[row]
                _add_row(losses, matrix[row], red[row])
        red = _normalised(red)
        if total > 0:
            losses /= np.float32(total)
        else:
            for row in range(rows):
                _add_row(losses, matrix[row], red[row])
        value = _dot(losses, played)
        for column in range(columns):
            regret = value - losses[column]
            blue_regrets[column] = max(blue_regrets[column] + regret, 0.0)
            blue[column] = max(blue_regrets[column] + regret, 0.0)
        blue = _normalised(blue)
        red_average += step * step * red
        blue_average += step * step * blue
        if is_raised(flag):
            break
    return _normalised(red_average), _normalised(blue_average)


@njit(cache=True, nogil=True)
def _normalised(weights: Floats) -> Floats:
    if not weights.sum() > 0:
        weights[:] = 1
    weights /= weights.sum()
    return weights


@njit(cache=True, nogil=True, fastmath=True)
def _dot(row: NDArray, weights: Singles) -> float:
    total = np.float32(0)
    for column in range(len(row)):
        total += np.float32(row[column]) * weights[column]
    return float(total)


@njit(cache=True, nogil=True, fastmath=True)
def _add_row(totals: Singles, row: NDArray, weight: float) -> None:
    single = np.float32(weight)
    for column in range(len(row)):
        totals[column] += single * np.float32(row[column])

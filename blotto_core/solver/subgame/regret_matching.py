"""A matrix game solved roughly and fast, by predictive regret matching+.

The method is Farina, Kroer and Sandholm's (AAAI 2021), with alternating updates and an average
weighted by the square of the step. Its mixes are spread out, which makes them hard to exploit.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...model.checks import Floats
from ..simd import is_raised

Singles = NDArray[np.float32]


@njit(cache=True, nogil=True)
def match_regrets(
    matrix: NDArray,
    red_regrets: Floats,
    blue_regrets: Floats,
    tolerance: float,
    steps: tuple[int, int],
    flag: NDArray,
) -> tuple[Floats, Floats, int]:
    """Return probabilities of the rows, who maximise, and of the columns, and the steps taken.

    It takes from `steps[0]` to `steps[1]` steps, and stops between them at a gap of `tolerance`.
    The regrets are the warm start, and are updated in place. The matrix is the bottleneck, so each
    step reads it once: a row is scored and, while still in the cache, added to the columns' scores.
    """
    rows, columns = matrix.shape
    red, blue = _normalised(red_regrets.copy()), _normalised(blue_regrets.copy())
    red_sum, blue_sum = np.zeros(rows), np.zeros(columns)
    gain_sum, loss_sum = np.zeros(rows), np.zeros(columns)
    losses = np.zeros(columns, np.float32)
    for row in range(rows):
        _add_row(losses, matrix[row], red[row])
    weights = 0.0
    for step in range(1, steps[1] + 1):
        played, weight = blue.astype(np.float32), float(step * step)
        value = _dot(losses, played)
        losses[:] = 0
        total, highest, lowest = 0.0, -np.inf, np.inf
        for row in range(rows):
            gain = _dot(matrix[row], played)
            gain_sum[row] += weight * gain
            highest = max(highest, gain_sum[row])
            red_regrets[row] = max(red_regrets[row] + gain - value, 0.0)
            red[row] = max(red_regrets[row] + gain - value, 0.0)
            if red[row] > 0:
                total += red[row]
                _add_row(losses, matrix[row], red[row])
        red = _normalised(red)
        if total == 0:
            for row in range(rows):
                _add_row(losses, matrix[row], red[row])
        for row in range(rows):
            red_sum[row] += weight * red[row]
        for column in range(columns):
            losses[column] /= total if total > 0 else 1
        value = _dot(losses, played)
        for column in range(columns):
            blue_sum[column] += weight * blue[column]
            loss_sum[column] += weight * losses[column]
            lowest = min(lowest, loss_sum[column])
            regret = value - losses[column]
            blue_regrets[column] = max(blue_regrets[column] + regret, 0.0)
            blue[column] = max(blue_regrets[column] + regret, 0.0)
        blue, weights = _normalised(blue), weights + weight
        gap = (highest - lowest) / weights
        if (step >= steps[0] and gap <= tolerance) or is_raised(flag):
            break
    return _normalised(red_sum), _normalised(blue_sum), step


@njit(cache=True, nogil=True)
def _normalised(weights: Floats) -> Floats:
    total = weights.sum()
    for index in range(len(weights)):
        weights[index] = weights[index] / total if total > 0 else 1 / len(weights)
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

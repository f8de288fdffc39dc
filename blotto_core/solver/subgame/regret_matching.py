"""A matrix game solved roughly and fast, by predictive regret matching+.

The method is Farina, Kroer and Sandholm's (AAAI 2021), with alternating updates and an average
weighted by the square of the step. Its mixes are spread out, which makes them hard to exploit.
"""

import numpy as np
from numpy.typing import NDArray

from ...model.checks import Floats
from ...model.kernels import helper, kernel
from .. import simd

Singles = NDArray[np.float32]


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
    red, blue = np.zeros((3, rows)), np.zeros((3, columns))
    red[0], blue[0] = red_regrets, blue_regrets
    singles = np.zeros((2, columns), np.float32)
    taken = _match(matrix, red_regrets, blue_regrets, red, blue, singles, tolerance, steps, flag)
    return red[1] / red[1].sum(), blue[1] / blue[1].sum(), taken


@kernel(_nrt=False)
def _match(
    matrix: NDArray,
    red_regrets: Floats,
    blue_regrets: Floats,
    by_row: Floats,
    by_column: Floats,
    singles: Singles,
    tolerance: float,
    steps: tuple[int, int],
    flag: NDArray,
) -> int:
    """Each side has its latest mix, and the weighted sums of its mixes and of its payoffs."""
    rows, columns = matrix.shape
    red, red_sum, gain_sum = by_row[0], by_row[1], by_row[2]
    blue, blue_sum, loss_sum = by_column[0], by_column[1], by_column[2]
    losses, played = singles[0], singles[1]
    _normalise(red)
    _normalise(blue)
    for row in range(rows):
        _add_row(losses, matrix[row], red[row])
    weights = 0.0
    for step in range(1, steps[1] + 1):
        for column in range(columns):
            played[column] = blue[column]
        value, weight = _dot(losses, played), float(step * step)
        for column in range(columns):
            losses[column] = 0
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
        _normalise(red)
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
        _normalise(blue)
        weights += weight
        gap = (highest - lowest) / weights
        if (step >= steps[0] and gap <= tolerance) or simd.is_raised(flag):
            break
    return step


@helper
def _normalise(weights: Floats) -> None:
    total = 0.0
    for weight in weights:
        total += weight
    for index in range(len(weights)):
        weights[index] = weights[index] / total if total > 0 else 1 / len(weights)


@helper
def _dot(row: NDArray, weights: Singles) -> float:
    """Two running sums hide the latency of an addition. Their order is fixed."""
    total, end = np.float32(0), len(row) - len(row) % (2 * simd.LANES)
    if end:
        even = simd.multiply(simd.load(row, 0), simd.load(weights, 0))
        odd = simd.multiply(simd.load(row, simd.LANES), simd.load(weights, simd.LANES))
        for at in range(2 * simd.LANES, end, 2 * simd.LANES):
            even = simd.add(even, simd.multiply(simd.load(row, at), simd.load(weights, at)))
            later = at + simd.LANES
            odd = simd.add(odd, simd.multiply(simd.load(row, later), simd.load(weights, later)))
        total = simd.total(simd.add(even, odd))
    for column in range(end, len(row)):
        total += np.float32(row[column]) * weights[column]
    return float(total)


@helper(fastmath={"contract"})
def _add_row(totals: Singles, row: NDArray, weight: float) -> None:
    single = np.float32(weight)
    for column in range(len(row)):
        totals[column] += single * np.float32(row[column])

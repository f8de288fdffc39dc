"""A matrix game solved roughly and fast, by predictive regret matching+.

The method is Farina, Kroer and Sandholm's (AAAI 2021), with alternating updates and an average
weighted by the square of the step. Its mixes are spread out, which makes them hard to exploit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Floats, simd
from ...model.kernels import helper, kernel
from ...model.simd import Singles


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
    red, blue = (_Player(r, r.copy(), *np.zeros((2, len(r)))) for r in (red_regrets, blue_regrets))
    singles = np.zeros((2, matrix.shape[1]), np.float32)
    taken = _match(matrix, red, blue, singles, (tolerance, steps), flag)
    return red.mixes / red.mixes.sum(), blue.mixes / blue.mixes.sum(), taken


class _Player(NamedTuple):
    regrets: Floats
    mix: Floats  # the latest
    mixes: Floats  # the weighted sum of all its mixes,
    payoffs: Floats  # and of red's payoffs for each of its choices


@kernel(_nrt=False)
def _match(
    matrix: NDArray, red: _Player, blue: _Player, singles: Singles, until: tuple, flag: NDArray
) -> int:
    losses, played, (tolerance, steps) = singles[0], singles[1], until
    _normalise(red.mix)
    _normalise(blue.mix)
    for row in range(len(matrix)):
        _add_row(losses, matrix[row], red.mix[row])
    weights = 0.0
    for step in range(1, steps[1] + 1):
        for column in range(len(played)):
            played[column] = blue.mix[column]
        weight = float(step * step)
        highest = _red_step(matrix, red, losses, played, weight)
        lowest = _blue_step(blue, losses, _dot(losses, played), weight)
        weights += weight
        if (step >= steps[0] and (highest - lowest) / weights <= tolerance) or simd.is_raised(flag):
            break
    return step


@helper
def _red_step(
    matrix: NDArray, red: _Player, losses: Singles, played: Singles, weight: float
) -> float:
    """Answer blue's mix `played`, and leave in `losses` what each column now pays red."""
    (regrets, mix, mixes, gains), value = red, _dot(losses, played)
    for column in range(len(losses)):
        losses[column] = 0
    total, highest = 0.0, -np.inf
    for row in range(len(matrix)):
        gain = _dot(matrix[row], played)
        gains[row] += weight * gain
        highest = max(highest, gains[row])
        regrets[row] = max(regrets[row] + gain - value, 0.0)
        mix[row] = max(regrets[row] + gain - value, 0.0)
        if mix[row] > 0:
            total += mix[row]
            _add_row(losses, matrix[row], mix[row])
    _normalise(mix)
    for row in range(len(matrix)):
        mixes[row] += weight * mix[row]
        if total == 0:
            _add_row(losses, matrix[row], mix[row])
    for column in range(len(losses)):
        losses[column] /= total if total > 0 else 1
    return highest


@helper
def _blue_step(blue: _Player, losses: Singles, value: float, weight: float) -> float:
    (regrets, mix, mixes, paid), lowest = blue, np.inf
    for column in range(len(losses)):
        mixes[column] += weight * mix[column]
        paid[column] += weight * losses[column]
        lowest, regret = min(lowest, paid[column]), value - losses[column]
        regrets[column] = max(regrets[column] + regret, 0.0)
        mix[column] = max(regrets[column] + regret, 0.0)
    _normalise(mix)
    return lowest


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

"""Moving a table to another grid, raised so that its interpolant stays above the old one's.

Both interpolants are linear along each axis between the points that are compared, so it is enough
to compare those.
"""

import numpy as np
from numpy.typing import NDArray

from ...compiled.kernels import kernel


def coarsened(fine: NDArray, factor: int) -> NDArray:
    """Keep every `factor`-th point, and raise each by the worst shortfall of its eight cells."""
    if factor == 1:
        return fine
    ends = np.ascontiguousarray(fine[::factor, ::factor, ::factor])
    raised = ends.copy()
    lanes = ends.shape[2]
    line = np.empty(lanes + 1, np.float32)
    excess = np.empty(max(lanes - 1, 1), np.float32)
    _raise(np.ascontiguousarray(fine), factor, ends, raised, line, excess)
    return raised


@kernel(_nrt=False, fastmath={"contract", "nnan", "nsz"})
def _raise(
    fine: NDArray, factor: int, ends: NDArray, raised: NDArray, line: NDArray, excess: NDArray
) -> None:
    planes, rows, lanes = ends.shape
    for i, j in np.ndindex(max(planes - 1, 1), max(rows - 1, 1)):
        # An axis with a single point has one flat cell.
        far_i = min(i + 1, planes - 1)
        far_j = min(j + 1, rows - 1)
        for k in range(len(excess)):
            excess[k] = 0
        for a, b in np.ndindex((far_i - i) * factor + 1, (far_j - j) * factor + 1):
            u = np.float32(a / factor)
            v = np.float32(b / factor)
            for k in range(lanes):
                near = ends[i, j, k] + v * (ends[i, far_j, k] - ends[i, j, k])
                far = ends[far_i, j, k] + v * (ends[far_i, far_j, k] - ends[far_i, j, k])
                line[k] = near + u * (far - near)
            line[lanes] = line[lanes - 1]
            points = fine[i * factor + a, j * factor + b]
            for c in range(factor + 1 if lanes > 1 else 1):
                w = np.float32(c / factor)
                for k in range(len(excess)):
                    between = line[k] + w * (line[k + 1] - line[k])
                    excess[k] = max(excess[k], points[k * factor + c] - between)
        for k in range(lanes):
            worst = max(excess[max(k - 1, 0)], excess[min(k, len(excess) - 1)])
            for a, b in ((i, j), (i, far_j), (far_i, j), (far_i, far_j)):
                raised[a, b, k] = max(raised[a, b, k], ends[a, b, k] + worst)


def coarsened_jumps(fine: NDArray, axis: int, factor: int) -> NDArray:
    """Coarsen one axis of a payoff that rises in jumps, by raising only each cell's lower end.

    Raising the upper end too would push it far above the payoff. With ratios of 500 on G2, the
    bound stays 0.49 above search, and 0.61 if both ends are raised.
    """
    points = np.ascontiguousarray(np.moveaxis(fine, axis, 0))
    ends = points[::factor]
    raised = ends.copy()
    for offset in range(1, factor):
        share = offset / factor
        needed = (points[offset::factor] - share * ends[1:]) / (1 - share)
        np.maximum(raised[:-1], needed, out=raised[:-1])
    return np.moveaxis(raised, 0, axis)


def shifted(values: NDArray, axis: int, share: float) -> NDArray:
    """Move one axis's points by `share` of a spacing. The result starts one point earlier."""
    old = np.moveaxis(values, axis, 0)
    # Past its ends a table may hold anything; going straight on adds no kink.
    before = 2 * old[0] - old[min(1, len(old) - 1)]
    after = 2 * old[-1] - old[-2:][0]
    wide = np.concatenate([before[None], old, after[None]])
    ends = (1 - share) * wide[:-1] + share * wide[1:]
    excess = np.maximum(old - (share * ends[:-1] + (1 - share) * ends[1:]), 0)
    raised = np.concatenate([ends[:-1] + excess, ends[-1:]])
    np.maximum(raised[1:], ends[1:] + excess, out=raised[1:])
    return np.moveaxis(raised, 0, axis)

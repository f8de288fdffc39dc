"""One site's payoff on a fine lattice, raised so that its trilinear interpolant covers the payoff.

Everything here is in thresholds: the payoff against one allocation is clip(median(a, b, c)), where
a, b and c are the three linear forms. docs/proofs.md derives the two ways of raising it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model import Floats, Ints
from ....model.kernels import inlined, kernel
from ... import simd

Singles = NDArray[np.float32]

_ROWS = 4
_BLOCK = (_ROWS, _ROWS, simd.LANES)  # the lattice points that are tabulated together
_BLOCK_POINTS = np.indices(_BLOCK, float).reshape(3, _ROWS * _ROWS, simd.LANES)
_BATCH = 64  # terms summed in float32 before they move to float64
_MOST_LIFT = 1.5  # beyond it the payoff is nearly a step, and is better taken a whole cell ahead


class Lift(NamedTuple):
    """How the payoff against each allocation is raised."""

    ahead: Floats  # added to each form
    reach: float  # the most that the median changes within a cell
    at_top: float  # added where the median may cross 1
    fold_reach: float  # the most that a difference of two forms changes within a cell
    at_fold: float  # added where the two greatest forms may swap

    @property
    def looks_ahead(self) -> bool:
        """Whether the payoff is taken a whole cell ahead, with nothing added at its kinks."""
        return self.reach == 0


def lift_for(slopes: Floats, doubts: Floats) -> Lift:
    """Choose the lift for forms that rise by `slopes[form, type]` a step, give or take `doubts`."""
    rises = slopes.sum(axis=1)
    folds = slopes - np.roll(slopes, 1, axis=0)
    rounding = 1e-6 * (simd.LANES * rises + 4) + doubts
    at_top = float(np.linalg.norm(slopes, axis=1).max()) / 4
    at_fold = float(np.linalg.norm(folds, axis=1).max()) / 4
    if at_top + at_fold > _MOST_LIFT:
        return Lift(rises + rounding, 0.0, 0.0, 0.0, 0.0)
    safety = 8 * float(rounding.max())
    fold_reach = float(np.abs(folds).sum(axis=1).max())
    return Lift(rounding, float(rises.max()) + safety, at_top, fold_reach + safety, at_fold)


def lifted_payoffs(
    leads: Floats, probabilities: Floats, slopes: Floats, lift: Lift, shape: Ints
) -> tuple[Singles, int]:
    """Tabulate a box of lattice points, and count the vectors evaluated.

    `leads[form, k]` is the form's value against allocation k at the first point.
    """
    table = np.empty(-(-shape // _BLOCK) * _BLOCK, np.float32)
    rises = np.einsum("ft,trl->rfl", slopes, _BLOCK_POINTS) + lift.ahead[:, None]
    offsets = np.ascontiguousarray(rises, np.float32)
    span = offsets[-1, :, -1].astype(np.float64) * (1 + 1e-6)  # each form's rise across a block
    limit = 1 + lift.reach
    kinks = lift.reach, lift.at_top, lift.fold_reach, lift.at_fold
    constants = np.array([-1, 0, 1, *kinks, limit], np.float32)
    terms = np.empty((len(probabilities) + 1, 4), np.float32)
    scratch = terms, np.empty(simd.LANES, np.float32), np.empty(simd.LANES)
    rivals = leads, probabilities, slopes, span, limit
    evaluated = _tabulate(rivals, offsets, constants, scratch, table)
    return table[: shape[0], : shape[1], : shape[2]], evaluated


@kernel(_nrt=False)
def _tabulate(
    rivals: tuple, offsets: Singles, constants: Singles, scratch: tuple, table: Singles
) -> int:
    """Fill `table` block by block."""
    (terms, partial, sums), (planes, rows, lanes), evaluated = scratch, table.shape, 0
    for block in np.ndindex(planes // _ROWS, rows // _ROWS, lanes // simd.LANES):
        plane, row, lane = block[0] * _ROWS, block[1] * _ROWS, block[2] * simd.LANES
        settled, count = _open_terms(rivals, plane, row, lane, terms)
        evaluated += _ROWS * _ROWS * count + len(rivals[1])
        for inner in range(_ROWS * _ROWS):
            for position in range(simd.LANES):
                sums[position] = settled
            for begin in range(0, count, _BATCH):
                end = min(begin + _BATCH, count)
                _sum_terms(terms, (begin, end), offsets, inner, constants, partial)
                for position in range(simd.LANES):
                    sums[position] += partial[position]
            for position in range(simd.LANES):
                table[plane + inner // _ROWS, row + inner % _ROWS, lane + position] = sums[position]
    return evaluated


@inlined
def _open_terms(rivals: tuple, plane: int, row: int, lane: int, terms: Singles) -> tuple:
    """Sum the allocations against which a whole block is won or lost, and list the few others."""
    (leads, probabilities, slopes, span, limit), settled, count = rivals, 0.0, 0
    first = slopes[0, 0] * plane + slopes[0, 1] * row + slopes[0, 2] * lane
    second = slopes[1, 0] * plane + slopes[1, 1] * row + slopes[1, 2] * lane
    third = slopes[2, 0] * plane + slopes[2, 1] * row + slopes[2, 2] * lane
    for k, probability in enumerate(probabilities):
        a, b, c = leads[0, k] + first, leads[1, k] + second, leads[2, k] + third
        won = _median(a, b, c) > limit
        lost = _median(a + span[0], b + span[1], c + span[2]) < -limit
        settled += probability * (int(won) - int(lost))
        terms[count, 0], terms[count, 1], terms[count, 2], terms[count, 3] = a, b, c, probability
        count += 1 - int(won) - int(lost)
    return settled, count


@inlined
def _median(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@inlined
def _sum_terms(
    terms: Singles, span: tuple, offsets: Singles, row: int, constants: Singles, out: Singles
) -> None:
    first = simd.load(offsets, 3 * row * simd.LANES)
    second = simd.load(offsets, (3 * row + 1) * simd.LANES)
    third = simd.load(offsets, (3 * row + 2) * simd.LANES)
    lost, zero, won = simd.splat(constants, 0), simd.splat(constants, 1), simd.splat(constants, 2)
    reach, at_top = simd.splat(constants, 3), simd.splat(constants, 4)
    fold_reach, at_fold = simd.splat(constants, 5), simd.splat(constants, 6)
    limit, total = simd.splat(constants, 7), zero
    for at in range(4 * span[0], 4 * span[1], 4):
        a = simd.add(first, simd.splat(terms, at))
        b = simd.add(second, simd.splat(terms, at + 1))
        c = simd.add(third, simd.splat(terms, at + 2))
        greater = simd.maximum(a, b)
        median = simd.maximum(simd.minimum(a, b), simd.minimum(greater, c))
        share = simd.minimum(simd.maximum(median, lost), won)
        from_top, from_tie = simd.distance(median, won), simd.distance(median, zero)
        share = simd.where_at_most(from_top, reach, simd.add(share, at_top), share)
        from_fold = simd.subtract(simd.maximum(greater, c), median)
        folded = simd.where_at_most(from_fold, fold_reach, at_fold, zero)
        share = simd.where_at_most(from_tie, limit, simd.add(share, folded), share)
        total = simd.add(total, simd.multiply(share, simd.splat(terms, at + 3)))
    simd.store(out, 0, total)

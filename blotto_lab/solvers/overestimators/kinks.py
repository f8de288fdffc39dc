"""Raising a site's payoff at grid points, so that their interpolant stays above it.

Everything here is in thresholds: the payoff against one allocation is clip(median(a, b, c)), where
a, b and c are three linear forms. docs/proofs.md derives the two ways of raising it. A cell's
*lift* is what its corners need, and its lowest corner tells which kinks may cross it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats

from ...compiled.simd import LANES, Singles

FLOAT32_ROUNDING = 1e-6  # of a number's size: more than a few operations in float32 can lose
FLOAT64_ROUNDING = 1e-14  # the same in float64
# Beyond this lift the payoff is nearly a jump, and is better taken a whole cell ahead.
_MOST_CORRECTION = 1.5
# The columns of `Correction.constants`.
WON, NEAR_TOP, LOST, FOLD_REACH, AT_TOP, AT_FOLD, BESIDE_TOP = range(7)


class Correction(NamedTuple):
    """How the payoff against each allocation is raised, on one grid or on each of many."""

    ahead: Floats  # added to each form
    safety: Floats  # more than rounding can change a form or a difference of two
    reach: Floats  # the most that the median rises within a cell
    at_top: Floats  # the lift where the median may cross 1
    fold_reach: Floats  # the most that a difference of two forms moves from the lowest corner
    at_fold: Floats  # the lift where the two greatest forms may swap
    at_both: Floats  # the lift where both may happen, which is less than the sum

    @property
    def looks_ahead(self) -> NDArray:
        """Whether the payoff is taken a whole cell ahead, with nothing added at its kinks."""
        return self.reach == 0

    def constants(self) -> Singles:
        """Return the numbers that the kernels need, on the last axis."""
        numbers = [
            1 + self.safety,
            1 - self.reach,
            -1 - self.safety - self.reach,
            self.fold_reach,
            self.at_top,
            self.at_fold,
            self.at_both - self.at_top,
        ]
        return np.stack(numbers, -1).astype("f4")


def correction_for(slopes: Floats, uncertainties: Floats) -> Correction:
    """Choose it for forms that rise by `slopes[..., form, type]` a cell, plus `uncertainties`."""
    rises = slopes.sum(axis=-1)
    folds = slopes - slopes[..., [2, 0, 1], :]
    rounding = FLOAT32_ROUNDING * (LANES * rises + 4) + uncertainties
    at_top, at_fold = (np.linalg.norm(each, axis=-1).max(axis=-1) / 4 for each in (slopes, folds))
    gentle = at_top + at_fold <= _MOST_CORRECTION
    safety = 8 * rounding.max(axis=-1)
    one_way = (np.abs(folds).sum(axis=-1) + np.abs(folds.sum(axis=-1))) / 2
    at_both = np.minimum(np.sqrt(8 / 9 * (2 * at_top**2 + at_fold**2)), at_top + at_fold)
    return Correction(
        ahead=rounding + rises * ~gentle[..., None],
        safety=gentle * safety,
        reach=gentle * (rises.max(axis=-1) + safety),
        at_top=gentle * at_top,
        fold_reach=gentle * (one_way.max(axis=-1) + safety),
        at_fold=gentle * at_fold,
        at_both=gentle * at_both,
    )


def lifted(values: NDArray, lifts: NDArray, types: int) -> NDArray:
    """Raise each point by the greatest lift of its cells. The last `types` axes are the grid's."""
    for axis in range(-types, 0):
        cells = np.moveaxis(lifts, axis, 0)[:-1]
        if len(cells):
            either = [cells[:1], np.maximum(cells[:-1], cells[1:]), cells[-1:]]
            lifts = np.moveaxis(np.concatenate(either), 0, axis)
    return values + lifts

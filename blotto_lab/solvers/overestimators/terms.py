"""Summing the payoff and the lifts over the opposing allocations, on a tile of grid points.

A *term* is the payoff against one allocation. On a small tile most terms are won or lost, and most
of the rest have no concave kink, so they are sorted before any is evaluated.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats

from ...compiled import simd
from ...compiled.kernels import helper, inlined
from ...compiled.simd import LANES, Singles
from .kinks import (
    AT_FOLD,
    AT_TOP,
    BESIDE_TOP,
    FLOAT32_ROUNDING,
    FOLD_REACH,
    LOST,
    NEAR_TOP,
    WON,
)

_BATCH = 128  # terms summed in float32 before they move to float64
_SETTLED, _PLAIN, _KINKED = range(3)


class TermSpace(NamedTuple):
    """Room for the terms, and for their sums."""

    terms: Singles  # a row for each form, and one for the probabilities
    kinds: Singles  # by term
    plain: NDArray[np.uint32]  # the terms that need no lift on a tile
    kinked: NDArray[np.uint32]
    partial: Singles  # a vector, for one batch of terms
    values: Floats  # by point of the tile
    lifts: Floats


class Tile(NamedTuple):
    """Some vectors of points, of which the first is the lowest and the last the highest."""

    begin: int
    end: int
    cells: int  # along its longest side


def space_for(rivals: int, points: int) -> TermSpace:
    """Return room for the terms against so many allocations, on tiles of so many points."""
    room = rivals + LANES
    plain, kinked = np.empty((2, room), np.uint32)
    values, lifts = np.empty((2, points))
    terms = np.zeros((4, room), "f4")
    partial = np.empty(LANES, "f4")
    return TermSpace(terms, np.empty(room, "f4"), plain, kinked, partial, values, lifts)


@helper
def open_terms(
    leads: Floats,
    probabilities: Floats,
    corner: tuple[float, float, float],
    offsets: Singles,
    constants: Singles,
    terms: Singles,
) -> tuple[float, int]:
    """Sum the allocations against which a whole box is won or lost, and list the others.

    At its first point the forms are `corner` plus the rivals' leads. At a vector of points they
    have risen by `offsets[vector, form]`.
    """
    settled = 0.0
    count = 0
    first = offsets[-1, 0, -1] * (1 + FLOAT32_ROUNDING)
    second = offsets[-1, 1, -1] * (1 + FLOAT32_ROUNDING)
    third = offsets[-1, 2, -1] * (1 + FLOAT32_ROUNDING)
    for k, probability in enumerate(probabilities):
        a = leads[0, k] + corner[0]
        b = leads[1, k] + corner[1]
        c = leads[2, k] + corner[2]
        won = _median(a, b, c) > constants[WON]
        lost = _median(a + first, b + second, c + third) < constants[LOST]
        settled += probability * (int(won) - int(lost))
        at = np.uint64(count)
        terms[0, at] = a
        terms[1, at] = b
        terms[2, at] = c
        terms[3, at] = probability
        count += 1 - int(won) - int(lost)
    simd.store(terms, 3 * terms.shape[1] + count, simd.full(0))
    return settled, count


@helper
def sum_tile(
    space: TermSpace, settled: float, count: int, offsets: Singles, tile: Tile, constants: Singles
) -> int:
    """Leave the tile's `values` and `lifts` in `space`, given the `open_terms` of its box.

    Return the work, counted in plain terms on a vector of points.
    """
    settled += _classify(space, count, offsets, tile, constants)
    plain = 0
    kinked = 0
    for term in range(count):
        space.plain[np.uint64(plain)] = term
        space.kinked[np.uint64(kinked)] = term
        plain += space.kinds[term] == _PLAIN
        kinked += space.kinds[term] == _KINKED
    for row in range(tile.begin, tile.end):
        values = space.values[(row - tile.begin) * LANES :]
        lifts = space.lifts[(row - tile.begin) * LANES :]
        for position in range(LANES):
            values[position] = settled
            lifts[position] = 0
        for begin in range(0, plain, _BATCH):
            batch = space.plain[begin : min(begin + _BATCH, plain)]
            _carry(_sum_plain(space.terms, batch, offsets, row), space.partial, values)
        for begin in range(0, kinked, _BATCH):
            batch = space.kinked[begin : min(begin + _BATCH, kinked)]
            value, lift = _sum_kinked(space.terms, batch, offsets, row, constants)
            _carry(value, space.partial, values)
            _carry(lift, space.partial, lifts)
    return (tile.end - tile.begin) * (plain + 2 * kinked) + count


@inlined
def _classify(
    space: TermSpace, count: int, offsets: Singles, tile: Tile, constants: Singles
) -> float:
    """Fill in the terms' `kinds`, and sum those that are settled on this tile."""
    terms = space.terms
    room = terms.shape[1]
    low = 3 * tile.begin * LANES
    high = 3 * (tile.end - 1) * LANES + LANES - 1
    zero = simd.full(0)
    kinked = simd.full(_KINKED)
    fold_reach = simd.full((tile.cells + 1) * constants[FOLD_REACH])
    settled = 0.0
    for at in range(0, count, LANES):
        a = simd.load(terms, at)
        b = simd.load(terms, room + at)
        c = simd.load(terms, 2 * room + at)
        least, fold = _median_and_fold(
            simd.add(a, simd.splat(offsets, low)),
            simd.add(b, simd.splat(offsets, low + LANES)),
            simd.add(c, simd.splat(offsets, low + 2 * LANES)),
        )
        most, _ = _median_and_fold(
            simd.add(a, simd.splat(offsets, high)),
            simd.add(b, simd.splat(offsets, high + LANES)),
            simd.add(c, simd.splat(offsets, high + 2 * LANES)),
        )
        kind = simd.where_at_most(simd.splat(constants, NEAR_TOP), most, kinked, simd.full(_PLAIN))
        kind = simd.where_at_most(fold, fold_reach, kinked, kind)
        sign = simd.where_at_most(simd.splat(constants, LOST), most, zero, simd.full(-1))
        sign = simd.where_at_most(least, simd.splat(constants, WON), sign, simd.full(1))
        kind = simd.where_at_most(simd.distance(sign, zero), zero, kind, simd.full(_SETTLED))
        simd.store(space.kinds, at, kind)
        settled += simd.total(simd.multiply(sign, simd.load(terms, 3 * room + at)))
    return settled


@inlined
def _sum_plain(terms: Singles, batch: NDArray, offsets: Singles, row: int) -> Any:
    total = simd.full(0)
    for term in batch:
        median, _ = _evaluate(terms, term, offsets, row)
        probability = simd.splat(terms, 3 * terms.shape[1] + term)
        total = simd.add(total, simd.multiply(_clipped(median), probability))
    return total


@inlined
def _sum_kinked(
    terms: Singles, batch: NDArray, offsets: Singles, row: int, constants: Singles
) -> tuple[Any, Any]:
    """Sum the payoffs at a vector of points, and the lifts of the cells that begin there."""
    zero = simd.full(0)
    total = zero
    lifts = zero
    near_top = simd.splat(constants, NEAR_TOP)
    for term in batch:
        median, fold = _evaluate(terms, term, offsets, row)
        probability = simd.splat(terms, 3 * terms.shape[1] + term)
        total = simd.add(total, simd.multiply(_clipped(median), probability))
        lift = simd.where_at_most(
            near_top, median, simd.splat(constants, BESIDE_TOP), simd.splat(constants, AT_FOLD)
        )
        lift = simd.where_at_most(fold, simd.splat(constants, FOLD_REACH), lift, zero)
        top = simd.where_at_most(near_top, median, simd.splat(constants, AT_TOP), zero)
        lift = simd.where_at_most(simd.splat(constants, LOST), median, simd.add(lift, top), zero)
        lift = simd.where_at_most(median, simd.splat(constants, WON), lift, zero)
        lifts = simd.add(lifts, simd.multiply(lift, probability))
    return total, lifts


@inlined
def _evaluate(terms: Singles, term: int, offsets: Singles, row: int) -> tuple[Any, Any]:
    room = terms.shape[1]
    at = 3 * row * LANES
    return _median_and_fold(
        simd.add(simd.load(offsets, at), simd.splat(terms, term)),
        simd.add(simd.load(offsets, at + LANES), simd.splat(terms, room + term)),
        simd.add(simd.load(offsets, at + 2 * LANES), simd.splat(terms, 2 * room + term)),
    )


@inlined
def _median_and_fold(a: Any, b: Any, c: Any) -> tuple[Any, Any]:
    """Return the median of three vectors, and how far the greatest is above it."""
    greater = simd.maximum(a, b)
    median = simd.maximum(simd.minimum(a, b), simd.minimum(greater, c))
    return median, simd.subtract(simd.maximum(greater, c), median)


@inlined
def _clipped(median: Any) -> Any:
    return simd.minimum(simd.maximum(median, simd.full(-1)), simd.full(1))


@inlined
def _carry(vector: Any, partial: Singles, sums: Floats) -> None:
    simd.store(partial, 0, vector)
    for position in range(LANES):
        sums[position] += partial[position]


@inlined
def _median(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))

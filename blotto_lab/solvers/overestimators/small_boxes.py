"""The sites' shares, corrected near their kinks, on many small boxes."""

from typing import NamedTuple

import numpy as np

from blotto_core.model import Floats, Ints

from ...compiled.kernels import kernel
from ...compiled.simd import LANES, Singles
from .boxes import at_box_points, box_points, intervals
from .kinks import lifted
from .terms import TermSpace, Tile, open_terms, space_for, sum_tile


class BoxForms(NamedTuple):
    """A row for each box, in thresholds."""

    sites: Ints
    corners: Floats  # each form's value at the first point
    rises: Floats  # across the box, by form and type
    ahead: Floats  # of its `Correction`
    constants: Singles  # likewise


def corrected_shares(
    first: Ints, leads: Floats, chances: Floats, boxes: BoxForms, chosen: Ints
) -> tuple[Floats, int]:
    """Fill in the chosen rows of a table (boxes, `box_points`), and count the work of `sum_tile`.

    Site j's rivals have the columns `first[j]:first[j + 1]` of `leads` and `chances`.
    """
    types = boxes.rises.shape[2]
    points = box_points(types)
    tables = np.zeros((2, len(boxes.sites), len(points)))
    offsets = np.empty((len(points) // LANES, 3, LANES), np.float32)
    tile = Tile(0, len(offsets), intervals(types))
    space = space_for(int(np.diff(first).max()), len(points))
    work = _correct(first, leads, chances, boxes, chosen, points, offsets, tile, space, tables)
    sides = [intervals(types) + 1] * types
    values, lifts = tables[..., : np.prod(sides)].reshape(2, -1, *sides)
    return at_box_points(lifted(values, lifts, types)), work


@kernel(_nrt=False)
def _correct(
    first: Ints,
    leads: Floats,
    chances: Floats,
    boxes: BoxForms,
    chosen: Ints,
    points: Floats,
    offsets: Singles,
    tile: Tile,
    space: TermSpace,
    tables: Floats,
) -> int:
    """Fill in the values and the lifts of the chosen boxes. `offsets` is scratch."""
    sites, corners, rises, ahead, constants = boxes
    work = 0
    for box in chosen:
        for form in range(3):
            for point in range(len(points)):
                rise = ahead[box, form]
                for kind in range(points.shape[1]):
                    rise += rises[box, form, kind] * points[point, kind]
                offsets[point // LANES, form, point % LANES] = rise
        begin = first[sites[box]]
        end = first[sites[box] + 1]
        corner = corners[box, 0], corners[box, 1], corners[box, 2]
        settled, count = open_terms(
            leads[:, begin:end], chances[begin:end], corner, offsets, constants[box], space.terms
        )
        work += end - begin + sum_tile(space, settled, count, offsets, tile, constants[box])
        for point in range(len(points)):
            tables[0, box, point] = space.values[point]
            tables[1, box, point] = space.lifts[point]
    return work

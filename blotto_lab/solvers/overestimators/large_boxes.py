"""One site's payoff, corrected near its kinks, on a box of grid points."""

import numpy as np

from blotto_core.model import Floats, Ints

from ...compiled.kernels import inlined, kernel
from ...compiled.simd import LANES, Singles
from .kinks import Correction, lifted
from .terms import TermSpace, Tile, open_terms, space_for, sum_tile

_SIDE = 4  # points along a tile, so that a vector is one of its layers
_TILES = 2  # along a cube, whose tiles share their open terms
_CUBE = _SIDE * _TILES
_CUBE_POINTS = (
    _SIDE * np.indices([_TILES] * 3).reshape(3, -1, 1) + np.indices([_SIDE] * 3).reshape(3, 1, -1)
).reshape(3, -1, LANES)


def corrected_payoffs(
    leads: Floats, probabilities: Floats, slopes: Floats, correction: Correction, shape: Ints
) -> tuple[Singles, int]:
    """Tabulate a box of grid points, and count the work of `sum_tile`.

    `leads[form, k]` is the form's value against allocation k at the first point.
    """
    tables = np.empty((2, *(-(-shape // _CUBE) * _CUBE)), np.float32)
    rises = np.einsum("ft,trl->rfl", slopes, _CUBE_POINTS) + correction.ahead[:, None]
    offsets = np.ascontiguousarray(rises, np.float32)
    space = space_for(len(probabilities), _SIDE**3)
    constants = correction.constants()
    work = _tabulate(leads, probabilities, slopes, offsets, constants, space, shape, tables)
    values, lifts = tables[:, : shape[0], : shape[1], : shape[2]]
    return lifted(values, lifts, 3), work


@kernel(_nrt=False)
def _tabulate(
    leads: Floats,
    probabilities: Floats,
    slopes: Floats,
    offsets: Singles,
    constants: Singles,
    space: TermSpace,
    shape: Ints,
    tables: Singles,
) -> int:
    """Fill in the values and the lifts, cube by cube and tile by tile."""
    _, planes, rows, lanes = tables.shape
    work = 0
    for cube in np.ndindex(planes // _CUBE, rows // _CUBE, lanes // _CUBE):
        corner = _risen(slopes[0], cube), _risen(slopes[1], cube), _risen(slopes[2], cube)
        settled, count = open_terms(leads, probabilities, corner, offsets, constants, space.terms)
        work += len(probabilities)
        for number, within in enumerate(np.ndindex(_TILES, _TILES, _TILES)):
            plane = cube[0] * _CUBE + within[0] * _SIDE
            row = cube[1] * _CUBE + within[1] * _SIDE
            lane = cube[2] * _CUBE + within[2] * _SIDE
            if plane < shape[0] and row < shape[1] and lane < shape[2]:
                tile = Tile(number * _SIDE, (number + 1) * _SIDE, _SIDE - 1)
                work += sum_tile(space, settled, count, offsets, tile, constants)
                for point, (i, j, k) in enumerate(np.ndindex(_SIDE, _SIDE, _SIDE)):
                    tables[0, plane + i, row + j, lane + k] = space.values[point]
                    tables[1, plane + i, row + j, lane + k] = space.lifts[point]
    return work


@inlined
def _risen(slopes: Floats, cube: tuple[int, int, int]) -> float:
    return _CUBE * (slopes[0] * cube[0] + slopes[1] * cube[1] + slopes[2] * cube[2])

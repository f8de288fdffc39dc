"""Boxes of whole amounts, laid out flat."""

import numpy as np

from .checks import Ints


def points(low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """List the points of some boxes in order: the box of each, and its coordinates."""
    shapes = high - low + 1
    sizes = shapes.prod(axis=1)
    box = np.repeat(np.arange(len(sizes)), sizes)
    within = np.arange(len(box)) - (sizes.cumsum() - sizes)[box]
    return box, low[box] + within[:, None] // strides(shapes)[box] % shapes[box]


def strides(shapes: Ints) -> Ints:
    """Return how far apart the neighbours on each axis are, in flat tables of these shapes."""
    return shapes[..., ::-1].cumprod(axis=-1)[..., ::-1] // shapes

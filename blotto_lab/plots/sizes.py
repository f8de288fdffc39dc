"""How large maps are drawn, in inches. A notebook shrinks a figure that is wider than its page."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from blotto_core.model import Floats, Game

from .large_maps import shown
from .layout import positions
from .style import Figure, Given, blank, given_panels

_PAGE_WIDTH = 8.3  # JupyterLab leaves an output 848 pixels in a window of 1280, at 100 an inch
_TALLEST = 6.2  # no map is enlarged beyond this, at which it fits in a window of 800 pixels
_ROOM = 1.25  # across, for each site of a square map: a disc of bars, its name, and a gap
_TIGHTEST = 0.8  # of its usual size: a smaller map has no room for its bars and names
_SIDES = (3, 8)  # the least and the most that a map's longer side measures, before any scale


def panel_size(game: Game, scale: float = 1.0, columns: int = 1) -> Floats:
    """Return a map's width and height: `scale` times the usual, or less so that a row fits."""
    side = float(np.clip(_ROOM * np.sqrt(len(game.sites)), *_SIDES))
    extent = np.ptp(positions(game)[shown(game)], axis=0)
    shape = extent / (extent.max() or 1) + 0.25  # with the margins
    size = scale * side * np.maximum(shape / shape.max(), [0.75, 0.6])  # with room for a title
    tallest = max(_TALLEST, size[1] / scale)
    return size * min(1, _PAGE_WIDTH / columns / size[0], tallest / size[1])


def fitting(game: Game, scale: float = 1.0) -> int:
    """Return how many maps of this scale fit side by side on the page."""
    return max(int(_PAGE_WIDTH / panel_size(game, scale)[0]), 1)


def map_panels(
    games: Sequence[Game], columns: int, scale: float = 1.0, ax: Given = None
) -> tuple[Figure, list[Axes]]:
    """Return a panel for each game. A row is shrunk to the page unless that would crowd a map."""
    if ax is not None:
        return given_panels(ax, len(games))
    columns = min(columns, len(games))
    rows = -(-len(games) // columns)
    sizes = [panel_size(game, scale, min(columns, fitting(game, _TIGHTEST))) for game in games]
    width, height = np.max(sizes, axis=0)
    figure = blank(max(columns * width, 4.6), rows * (height + 0.3) + 0.3)
    return figure, [figure.add_subplot(rows, columns, n + 1) for n in range(len(games))]

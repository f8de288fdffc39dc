"""What pictures of several steps share: a strip of maps, the frames of a film, and their legend."""

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from blotto_core.model import Game
from blotto_core.model.robots import titles

from . import large_maps
from .bars import shade
from .film import Animation
from .fonts import without_glyph_warnings
from .lettering import prepare_texts
from .sizes import fitting, panel_size
from .stage import Stage
from .style import GREY, INK, Figure, blank, dot
from .timeline import Timeline

_SCALE = 0.66  # of a strip's maps: two of 24 sites fit side by side, with their names
_LARGE_SCALE = 0.5  # for maps without names
_TALLEST = 150  # inches: a longer strip grows wider than the page, since viewers refuse such files
# Milliseconds for each step.
_GLIDE = 1000
_REST = 900


def strip(
    game: Game, count: int, below: float = 0.0, scale: float = 1.0
) -> tuple[Figure, list[Axes]]:
    """Return so many panels for maps, with room for so many inches `below` each."""
    columns = min(
        fitting(game, _LARGE_SCALE if large_maps.is_large(game) else scale * _SCALE), count
    )
    width, height = panel_size(game, columns=columns)
    columns = max(columns, math.ceil(count * height / _TALLEST))
    rows = math.ceil(count / columns)
    columns = math.ceil(count / rows)
    figure = blank(columns * width, rows * (height + below + 0.3) + 1)
    return figure, [figure.add_subplot(rows, columns, n + 1) for n in range(count)]


def screen(
    game: Game, lines: list[Timeline], heading: str, below: float = 0.0
) -> tuple[Figure, Stage]:
    """Return the one map of a film, with its names and legend."""
    width, height = panel_size(game)
    figure = blank(max(width, 4), max(height + below, 3.2) + 1.3)
    stage = Stage(figure.add_subplot(), game, lines, moment(game, 0))
    if stage.canvas:
        stage.canvas.names()
    explain(figure, game, lines, heading, True)
    return figure, stage


def filmed(
    figure: Figure, stage: Stage, steps: int, captions: Callable[[int], Sequence[Artist]]
) -> Animation:
    """Let the robots glide. `captions` sets what changes with the step, and returns it."""
    figure.set_dpi(100)
    canvas = FigureCanvasAgg(figure)
    with without_glyph_warnings():
        changing = captions(steps)
        canvas.draw()  # to lay them out
        figure.set_layout_engine("none")
        for artist in changing:
            artist.set_animated(True)
        canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)

    def frame(time: float) -> np.ndarray:
        canvas.restore_region(background)
        for artist in captions(math.ceil(time)):
            figure.draw_artist(artist)
        stage.axes.draw_artist(robots := stage.robots(time))
        robots.remove()
        return np.array(canvas.buffer_rgba())

    each = int(np.clip(120 // steps, 5, 10))  # frames in a step
    durations = [_REST, *([10 * round(_GLIDE / each / 10)] * (each - 1) + [_REST]) * steps]
    durations[-1] *= 2
    frames = (frame(number / each) for number in range(len(durations)))
    return Animation(frames, durations, np.vstack([frame(0), frame(0.5), frame(steps)]))


def moment(game: Game, step: int) -> str:
    if not step:
        return "Start"
    if game.steps is None:
        return "The move"
    weight = f" (weight {game.steps[step - 1]:g})" if np.ptp(game.steps) else ""
    return f"Step {step} of {len(game.steps)}{weight}"


def explain(figure: Figure, game: Game, lines: list[Timeline], heading: str, away: bool) -> None:
    """Add the heading and the legend, and widen the figure to hold them."""
    types = titles(game.robots)
    named = [f", {title}" for title in types] if 1 < len(types) <= 3 else [""]
    handles: list[Any] = [
        Patch(fc=shade(line.side, kind, len(types)), label=line.side + name)
        for kind, name in enumerate(named)
        for line in lines
    ]
    if len(types) > 3:  # the shades are too alike to match
        order = f"from the top{', clockwise' * (len(lines) == 1)}: {', '.join(types)}"
        handles.append(Patch(fc="none", label=textwrap.fill(order, 30, max_lines=3)))
    if away:
        handles.append(Line2D([], [], label="on the way", **dot(GREY, INK, 7, 0.7)))
    title = figure.suptitle(heading, size="medium")
    columns = 3 + (away and len(named) * len(lines) in (3, 6)) if len(types) <= 3 else 2
    key = figure.legend(handles=handles, loc="outside lower center", ncols=columns, columnspacing=1)
    prepare_texts(figure)
    with without_glyph_warnings():
        widest = max(each.get_window_extent().width for each in (title, key)) / figure.dpi
    figure.set_figwidth(max(figure.get_figwidth(), round(1.05 * widest + 0.2, 1)))

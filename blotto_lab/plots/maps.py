"""Pictures on a game's map: its edges, allocations, chances of winning, and moves."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Wedge
from numpy.typing import ArrayLike

from blotto_core.model import SIDES, Game, InputError, Mix, Result, Side
from blotto_core.model.robots import titles

from ..games.mixes import HiddenMix, compact, is_one_move, widened
from ..games.steps import step_count
from ..solvers.presolve.payoffs import lead_chances
from ..watched.expectations import expected
from ..watched.tables import single
from . import large_maps
from .bars import bar_legend, draw_bars, is_plain
from .canvas import Canvas
from .history import draw_convergence, history_legend
from .moves import draw_moves
from .plans import plan_strip
from .sizes import fitting, map_panels, panel_size
from .style import (
    LEADERS,
    SIDE_COLOURS,
    Figure,
    Given,
    blank,
    dot,
    legend,
    legend_below,
    lettered,
    styled,
)
from .views import Placed, View

Scenes = Mapping[str, tuple[Game, Placed, Placed]]

_CHART_WIDTH = 6.0  # inches, for the convergence under a column of maps
_CHART_HEIGHT = 2.5
_CAPTIONS = 1.0  # inches for a panel's title and legend


@styled
def graph_maps(games: Mapping[str, Game], *, ax: Given = None) -> Figure:
    """Draw the graphs of some games side by side, under their titles."""
    figure, panels = map_panels(list(games.values()), len(games), ax=ax)
    for index, (title, game) in enumerate(games.items()):
        title = lettered(index, title, len(games))
        if large_maps.is_large(game):
            sites = np.arange(len(game.sites))
            large_maps.Backdrop(panels[index], game, title, sites).dots(np.full(len(sites), 0.2))
            continue
        canvas = Canvas(panels[index], game, title)
        for site in range(canvas.count):
            canvas.disc(site)
        canvas.names(inside=True)
    return figure


@styled
def allocation_map(
    game: Game,
    red: Placed | None = None,
    blue: Placed | None = None,
    *,
    step: int | None = None,
    side: Side = "red",
    case: str | None = None,
    ax: Given = None,
) -> Figure:
    """Draw both sides' robots as bars: allocations, the means of mixes, or else the starts.

    They are a mean over steps and cases, unless a `step` or the `case` of a `side` is named.
    """
    title = "Starts" if red is None and blue is None else "Allocation"
    title = "Expected allocation" if isinstance(red, Mix) or isinstance(blue, Mix) else title
    sides = game.red if red is None else red, game.blue if blue is None else blue
    if game.watched and all(isinstance(own, Mix) and is_one_move(game, own) for own in sides):
        if step not in (None, 1):
            raise InputError(f"these are the mixes of step 1: for step {step}, see `overview`")
        step = 1
        sides = _held_throughout(game, sides[0]), _held_throughout(game, sides[1])
    return _allocations({title: (game, *sides)}, 1, View(step, side, case), ax)


def _held_throughout(game: Game, mix: Any) -> Mix:
    return Mix(mix.allocations[:, None].repeat(step_count(game), axis=1), mix.probabilities)


@styled
def allocation_maps(
    scenes: Scenes, columns: int = 2, *, step: int | None = None, ax: Given = None
) -> Figure:
    """Draw several (game, red, blue) under their titles.

    Where two plain allocations meet, each site's rim has the colour of the side that leads there.
    """
    return _allocations(scenes, columns, View(step), ax)


def _allocations(scenes: Scenes, columns: int, view: View, ax: Given) -> Figure:
    games = [game for game, *_ in scenes.values()]
    figure, panels = map_panels(games, columns, 1.25, ax)
    for index, (title, scene) in enumerate(scenes.items()):
        draw_bars(
            panels[index], lettered(index, title, len(scenes)), *scene, view.checked(scene[0])
        )
    named = {tuple(titles(game.robots)) for game in games}
    numbered = [f"type {number + 1}" for number in range(max(map(len, named)))]
    types = named.pop() if len(named) == 1 else numbered
    marks = {f"{side} leads": dot("white", SIDE_COLOURS[side], 8, 1.6) for side in SIDES}
    rims = [Line2D([], [], label=label, **mark) for label, mark in marks.items()]
    judged = any(is_plain(*scene, view) for scene in scenes.values())
    handles = [*bar_legend(types), *(rims if judged else [])]
    columns = min(max(len(handles) // 2, 2), 5)
    if not all(map(large_maps.is_large, games)):
        legend(panels, ax, handles, loc="outside lower center", ncols=columns)
    return figure


@styled
def chance_map(
    result: Result,
    *,
    step: int | None = None,
    side: Side = "red",
    case: str | None = None,
    ax: Given = None,
) -> Figure:
    """Draw each site's chance of going to red or to blue. Keywords are as in `allocation_map`."""
    figure, [axes] = map_panels([result.game], 1, 1.25, ax)
    _draw_chances(axes, result, View(step, side, case).checked(result.game))
    return figure


@styled
def moves_map(
    game: Game,
    side: Side,
    allocation: ArrayLike,
    *,
    step: int | None = None,
    case: str | None = None,
    ax: Given = None,
) -> Figure:
    """Draw the orders that take a side to `allocation`: those of one `step`, or a `plan_strip`."""
    if (
        step is None
        and step_count(game) > 1
        and not (game.watched and is_one_move(game, allocation))
    ):
        if ax is not None:
            raise InputError("one map shows the moves of one step: give its `step` with ax")
        return plan_strip(game, side, allocation, case=case)
    figure, [axes] = map_panels([game], 1, 1.25, ax)
    draw_moves(axes, game, allocation, View(step, side, case).checked(game))
    return figure


@styled
def overview(
    result: Result,
    side: Side = "red",
    allocation: Placed | None = None,
    *,
    step: int | None = None,
    case: str | None = None,
) -> Figure:
    """Draw expected allocations, chances, convergence, and the moves to one allocation.

    That is the side's likeliest, unless another is given. Without a `step` or the side's `case`,
    the upper maps are means, and the moves are those of the first step and the likeliest case.
    """
    view = View(step, side, case).checked(result.game)
    game = result.game
    mix = getattr(result, side)
    figure, panels = _overview_panels(game)
    draw_bars(panels[0], "Expected allocation", game, *expected_mixes(result), view)
    types = game.robots.types
    if not large_maps.is_large(game):
        legend_below(panels[0], bar_legend(titles(game.robots)), min(types, 3) + (types == 1))
    _draw_chances(panels[1], result, view)
    if game.watched:
        view = view._replace(step=None)
        allocation = (
            single(mix, int(mix.probabilities.argmax())) if allocation is None else allocation
        )
    elif allocation is None:
        if case is None and isinstance(mix, HiddenMix):
            view = view._replace(case=max(mix.cases, key=lambda each: each.chance).name)
        amounts, columns, sites = compact(mix := view.mix(game, side, mix))
        allocation = widened(amounts[mix.probabilities.argmax()], columns, sites)
    draw_moves(panels[2], game, allocation, view)
    draw_convergence(panels[3], result, "Convergence")
    legend_below(panels[3], history_legend([result]), 2, borderaxespad=4)
    if game.name:
        figure.suptitle(game.name)
    return figure


def expected_mixes(result: Result) -> tuple[Mix, Mix]:
    """Return mixes whose means are the robots that each step is expected to have at each site."""
    if not result.game.watched:
        return result.red, result.blue
    red, blue = expected(result).robots.values()
    return Mix([red, red]), Mix([blue, blue])  # a mix of one plan would be drawn as a certainty


def _overview_panels(game: Game) -> tuple[Figure, list[Axes]]:
    """Return four panels: in a square if two maps fit side by side, or else in one column."""
    if fitting(game) > 1:
        figure, panels = map_panels([game] * 4, 2, 1.3)
        panels[3].set_box_aspect(0.7)
        return figure, panels
    width, height = panel_size(game, 1.3)
    heights = [height, height, height, _CHART_HEIGHT]
    figure = blank(max(width, _CHART_WIDTH), sum(heights) + len(heights) * _CAPTIONS)
    return figure, list(figure.subplots(len(heights), height_ratios=heights))


def _draw_chances(axes: Axes, result: Result, view: View) -> None:
    game = result.game
    title = "Chance of winning each site"
    mixes = (view.mix(game, side, getattr(result, side)) for side in SIDES)
    red, blue = view.of(
        game, expected(result).leads if game.watched else lead_chances(game, *mixes)
    ).T
    title = view.titled(title, game, result.red, result.blue)
    if large_maps.is_large(game):
        return large_maps.draw_chances(axes, game, title, red, blue)
    chances = np.column_stack([red, np.maximum(1 - red - blue, 0), blue])
    canvas = Canvas(axes, game, f"{title}\n(numbers: red's, in %)", 1.15)
    for place, shares in zip(canvas.places, chances, strict=True):
        angles = 90 + 360 * np.append(0, shares.cumsum())
        for begin, end, colour in zip(angles, angles[1:], LEADERS, strict=False):
            if end - begin > 0.1:
                wedge = Wedge(tuple(place), canvas.radius, begin, end, fc=colour, ec="none")
                axes.add_patch(wedge).set_zorder(3)
    canvas.names(notes=[f": {100 * share:.0f}" for share in chances[:, 0]])
    labels = zip(("red leads", "tie", "blue leads"), LEADERS, strict=True)
    legend_below(axes, [Patch(fc=colour, label=label) for label, colour in labels], 3)

"""Pictures on a game's map: its edges, allocations, chances of winning, and moves."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle, Wedge
from numpy.typing import ArrayLike

from ..analysis.planning import numbered_orders, site_chances
from ..model import SIDES, Game, Mix, Result, Side
from ..model.mix import compact, widened
from ..model.payoffs import as_mix, lead_chances
from ..model.robots import titles
from . import large_maps
from .canvas import Canvas, panel_size
from .history import draw_convergence, history_legend
from .style import GREY, SIDE_COLOURS, TYPE_COLOURS, Figure, blank, dot, lettered, lighter, styled

Placed = Mix | ArrayLike
_LEADERS = (SIDE_COLOURS["red"], GREY, SIDE_COLOURS["blue"])
_LANES = (0.5, 0.3, 0.7, 0.42, 0.6)  # how far along its arrow each type's number stands


@styled
def graph_maps(games: Mapping[str, Game]) -> Figure:
    """Draw the graphs of some games side by side, under their titles."""
    figure, panels = _panels(list(games.values()), len(games))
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


def allocation_map(game: Game, red: Placed | None = None, blue: Placed | None = None) -> Figure:
    """Draw both sides' robots as bars: allocations, the means of mixes, or else the starts."""
    title = "Starts" if red is None and blue is None else "Allocation"
    title = "Expected allocation" if isinstance(red, Mix) or isinstance(blue, Mix) else title
    sides = game.red if red is None else red, game.blue if blue is None else blue
    return allocation_maps({title: (game, *sides)})


@styled
def allocation_maps(scenes: Mapping[str, tuple[Game, Placed, Placed]], columns: int = 2) -> Figure:
    """Draw several (game, red, blue) under their titles.

    Where two plain allocations meet, each site's rim has the colour of the side that leads there.
    """
    games = [game for game, *_ in scenes.values()]
    figure, panels = _panels(games, columns, 1.25)
    for index, (title, scene) in enumerate(scenes.items()):
        _draw_bars(panels[index], lettered(index, title, len(scenes)), *scene)
    named = {tuple(titles(game.robots)) for game in games}
    numbered = [f"type {number + 1}" for number in range(max(map(len, named)))]
    types = named.pop() if len(named) == 1 else numbered
    marks = {f"{side} leads": dot("white", SIDE_COLOURS[side], 8, 1.6) for side in SIDES}
    rims = [Line2D([], [], label=label, **mark) for label, mark in marks.items()]
    judged = any(_is_plain(*scene) for scene in scenes.values())
    handles = [*_bar_legend(types), *(rims if judged else [])]
    columns = min(max(len(handles) // 2, 2), 5)
    if not all(map(large_maps.is_large, games)):
        figure.legend(handles=handles, loc="outside lower center", ncols=columns)
    return figure


@styled
def chance_map(result: Result) -> Figure:
    """Draw each site's chance of going to red or to blue."""
    figure, [axes] = _panels([result.game], 1, 1.25)
    _draw_chances(axes, result)
    return figure


@styled
def moves_map(game: Game, side: Side, allocation: ArrayLike) -> Figure:
    """Draw the orders that take a side to `allocation`."""
    figure, [axes] = _panels([game], 1, 1.25)
    _draw_moves(axes, game, side, allocation)
    return figure


@styled
def overview(result: Result, side: Side = "red", allocation: ArrayLike | None = None) -> Figure:
    """Draw expected allocations, chances, convergence, and the moves to one allocation.

    That is the side's likeliest, unless another is given.
    """
    game, mix = result.game, getattr(result, side)
    figure, panels = _panels([game] * 4, 2, 1.3)
    _draw_bars(panels[0], "Expected allocation", game, result.red, result.blue)
    types = game.robots.types
    if not large_maps.is_large(game):
        _legend_below(panels[0], _bar_legend(titles(game.robots)), min(types, 3) + (types == 1))
    _draw_chances(panels[1], result)
    amounts, columns, sites = compact(mix)
    likeliest = widened(amounts[mix.probabilities.argmax()], columns, sites)
    _draw_moves(panels[2], game, side, likeliest if allocation is None else allocation)
    draw_convergence(panels[3], result, "Convergence")
    panels[3].set_box_aspect(0.7)
    _legend_below(panels[3], history_legend([result]), 2, borderaxespad=4)
    if game.name:
        figure.suptitle(game.name)
    return figure


def _panels(games: Sequence[Game], columns: int, scale: float = 1.0) -> tuple[Figure, list[Axes]]:
    columns = min(columns, len(games))
    rows = -(-len(games) // columns)
    sizes = [
        np.multiply(panel_size(game), 0.9 if large_maps.is_large(game) else scale) for game in games
    ]
    width, height = np.max(sizes, axis=0)
    figure = blank(max(columns * width, 4.6), rows * (height + 0.3) + 0.3)
    return figure, [figure.add_subplot(rows, columns, n + 1) for n in range(len(games))]


def _legend_below(axes: Axes, handles: list[Any], columns: int, **spacing: Any) -> None:
    spacing = spacing or {"columnspacing": 1, "handlelength": 1.4}
    below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
    axes.legend(handles=handles, ncols=columns, **below, **spacing)


def _shade(side: str, kind: int, types: int) -> tuple[float, float, float]:
    return lighter(SIDE_COLOURS[side], 0.7 * kind / max(types - 1, 1.4))


def _bar_legend(types: Sequence[str]) -> list[Patch]:
    """Beyond three types the shades are too alike to match, so their order must tell them apart."""
    if len(types) > 3:
        order = textwrap.fill(f"from left to right: {', '.join(types)}", 36, max_lines=3)
        return [*_bar_legend([""]), Patch(fc="none", label=order)]
    return [
        Patch(fc=_shade(side, kind, len(types)), label=side + f", {title}" * (len(types) > 1))
        for kind, title in enumerate(types)
        for side in SIDES
    ]


def _is_plain(game: Game, red: Placed, blue: Placed) -> bool:
    return len(as_mix(game, red, "red")) == len(as_mix(game, blue, "blue")) == 1


def _draw_bars(axes: Axes, title: str, game: Game, red: Placed, blue: Placed) -> None:
    mixes = as_mix(game, red, "red"), as_mix(game, blue, "blue")
    amounts, types = np.array([mix.mean() for mix in mixes]), game.robots.types
    if large_maps.is_large(game):
        return large_maps.draw_amounts(axes, game, title, amounts)
    title = f"{title}\n(tallest bar: {amounts.max():.3g} robots)"
    canvas = Canvas(axes, game, title, 1.9 if len(game.sites) <= 6 else 1.15)
    plain = _is_plain(game, red, blue)
    leaders = lead_chances(game, *mixes) @ [1, -1] if plain else np.zeros(len(game.sites))
    width = 1.5 * canvas.radius / (2 * types + 0.5)
    for site, (x, y) in enumerate(canvas.places):
        canvas.disc(site, edge=_LEADERS[1 - int(leaders[site])])
        axes.patches[-1].set_linewidth(2 if leaders[site] else 0.8)
        for (player, kind), amount in np.ndenumerate(amounts[:, :, site]):
            left = x - 0.75 * canvas.radius + width * (player * (types + 0.5) + kind)
            height = 1.1 * canvas.radius * amount / (amounts.max() or 1)
            colour = _shade(SIDES[player], kind, types)
            corner = left, y - 0.55 * canvas.radius
            axes.add_patch(Rectangle(corner, width, height, fc=colour, ec="none", zorder=3))
    canvas.names()


def _draw_chances(axes: Axes, result: Result) -> None:
    chances = site_chances(result)[["red", "tie", "blue"]].to_numpy()
    if large_maps.is_large(result.game):
        return large_maps.draw_chances(axes, result.game, chances[:, 0], chances[:, 2])
    canvas = Canvas(axes, result.game, "Chance of winning each site\n(numbers: red's, in %)", 1.15)
    for place, shares in zip(canvas.places, chances, strict=True):
        angles = 90 + 360 * np.append(0, shares.cumsum())
        for begin, end, colour in zip(angles, angles[1:], _LEADERS, strict=False):
            if end - begin > 0.1:
                wedge = Wedge(tuple(place), canvas.radius, begin, end, fc=colour, ec="none")
                axes.add_patch(wedge).set_zorder(3)
    canvas.names(notes=[f": {100 * share:.0f}" for share in chances[:, 0]])
    labels = zip(("red leads", "tie", "blue leads"), _LEADERS, strict=True)
    _legend_below(axes, [Patch(fc=colour, label=label) for label, colour in labels], 3)


def _draw_moves(axes: Axes, game: Game, side: Side, allocation: ArrayLike) -> None:
    moves, title = numbered_orders(game, side, allocation), f"Moves to one of {side}'s allocations"
    handles = (large_maps.draw_moves if large_maps.is_large(game) else _draw_arrows)(
        axes, game, title, moves
    )
    if game.robots.types > 1 and handles:
        _legend_below(axes, handles, 4)


def _draw_arrows(axes: Axes, game: Game, title: str, moves: Any) -> list[Line2D]:
    canvas = Canvas(axes, game, f"{title}\n(numbers: robots)", 0.7, faint=True)
    for site in range(canvas.count):
        canvas.disc(site)
    colours = {n: TYPE_COLOURS[(n - 1) % len(TYPE_COLOURS)] for n in sorted(set(moves.type))}
    for kind, origin, destination, amount in moves.itertuples(index=False):
        width = 0.8 + 2.2 * amount / moves.amount.max()
        ends = game.column[origin], game.column[destination]
        lane = (kind - 1) % len(_LANES)
        x, y = canvas.arrow(ends, colours[kind], width, -0.1 - 0.12 * lane, _LANES[lane])
        if len(moves) <= 60:
            box = {"fc": "white", "ec": colours[kind], "lw": 0.6, "boxstyle": "round,pad=0.15"}
            text = f"{amount:.0f}" if amount >= 100 else f"{amount:.2g}"
            axes.text(
                x, y, text, fontsize=canvas.font - 1, ha="center", va="center", bbox=box, zorder=6
            )
    canvas.names(inside=True)
    return [
        Line2D([], [], color=colours[n], lw=2, label=titles(game.robots)[n - 1]) for n in colours
    ]

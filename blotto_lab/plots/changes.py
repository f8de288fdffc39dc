"""A table from `sensitivity`, on the map. Only a change whose sign is proved gets a colour."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import Normalize, to_rgba
from matplotlib.lines import Line2D

from blotto_core.model import Floats, Game, InputError, Ints

from ..questions.variants import column_of
from . import large_maps
from .canvas import Canvas
from .sizes import map_panels
from .style import INK, Figure, Given, dot, lettered, styled

_MOST_NUMBERED = 12  # of the greatest changes
_ALONG = np.linspace(0.2, 0.8, 13)[:, None]  # shares of an edge, where its number may go
_UNPROVED = "#777777"
_BEND = 0.15  # of a one-way edge, which parts it from the other way


@styled
def sensitivity_map(game: Game, table: pd.DataFrame, *, ax: Given = None) -> Figure:
    """Colour the sites or edges by the change in red's payoff. Each robot type gets a panel."""
    columns = set(table) if isinstance(table, pd.DataFrame) else set()
    if not ({"lower", "upper"} < columns and ("site" in columns or {"from", "to"} < columns)):
        raise InputError(
            "sensitivity_map needs a game, and the table that `sensitivity` gave for it"
        )
    whose = f" {table.attrs['side']}" if "side" in table.attrs else ""
    parts = {f"Closing each edge{' to' * bool(whose)}{whose}": table}
    if "site" in columns:
        parts = {"Taking each site's weight away": table}
    if "type" in columns and len(table):
        several = game.robots.types > 1
        parts = {
            f"One more{whose} robot{f' of type {kind}' * several} at each site": rows
            for kind, rows in table.groupby("type", sort=False)
        }
    end = np.nan_to_num(np.abs(table.lower + table.upper)[_is_proved(table)].max()) / 2 or 1
    scale = ScalarMappable(Normalize(-end, end), large_maps.BLUE_TO_RED)
    figure, panels = map_panels([game] * len(parts), 2, 1.25, ax)
    for index, (title, rows) in enumerate(parts.items()):
        _draw(panels[index], game, lettered(index, title, len(parts)), rows, scale)
    return figure


def _is_proved(rows: pd.DataFrame) -> np.ndarray:
    return ((rows.lower > 0) | (rows.upper < 0)).to_numpy()


def _draw(axes: Axes, game: Game, title: str, rows: pd.DataFrame, scale: ScalarMappable) -> None:
    keys = ["site"] if "site" in rows else ["from", "to"]
    ends = np.array(
        [[column_of(game, site, "the table") for site in rows[key]] for key in keys], int
    )
    changes = ((rows.lower + rows.upper) / 2).to_numpy()
    proved = _is_proved(rows)
    colours = np.where(proved[:, None], scale.to_rgba(changes), to_rgba("white"))
    colours[np.isnan(changes)] = to_rgba(INK)
    greatest = np.argsort(-np.abs(np.where(proved, changes, 0)), kind="stable")[:_MOST_NUMBERED]
    numbers = {row: _signed(changes[row]) for row in greatest if proved[row]}
    error = np.nan_to_num((rows.upper - rows.lower).max()) / 2
    title += f"\n(each change is proved to within {_rounded_up(error):.2g})"
    sizes = np.where(proved, np.abs(changes) / (scale.norm.vmax or 1), np.isnan(changes) / 2)
    if large_maps.is_large(game):
        _draw_large(axes, game, title, ends, colours, sizes)
    elif "site" in rows:
        _draw_sites(Canvas(axes, game, title, faint=True), ends[0], colours, numbers)
    else:
        _draw_edges(Canvas(axes, game, title, 0.5, faint=True), ends, colours, sizes, numbers)
    bar = axes.inset_axes((0.25, -0.04, 0.5, 0.025))
    axes.figure.colorbar(scale, bar, orientation="horizontal", label="change in red's payoff")
    handles = []
    if "site" in rows and (~proved & ~np.isnan(changes)).any() and not large_maps.is_large(game):
        handles.append(Line2D([], [], label="no change proved", **dot("white", _UNPROVED, 7, 0.8)))
    if np.isnan(changes).any():
        handles.append(Line2D([], [], color=INK, lw=3, label="leaves no lawful move"))
    if handles:
        bar.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")


def _draw_sites(canvas: Canvas, sites: Ints, colours: Floats, numbers: dict[int, str]) -> None:
    notes = [""] * canvas.count
    others = np.delete(canvas.places, sites, axis=0)
    canvas.axes.plot(*others.T, **dot(_UNPROVED, _UNPROVED, 3, 0))
    for row, site in enumerate(sites):
        canvas.disc(site, tuple(colours[row]), _UNPROVED)
        notes[site] = f": {numbers[row]}" if row in numbers else ""
    canvas.names(notes=notes, needed=set(sites[list(numbers)].tolist()))


def _draw_edges(
    canvas: Canvas, ends: Ints, colours: Floats, sizes: Floats, numbers: dict[int, str]
) -> None:
    listed = set(zip(*ends, strict=True))
    one_way = canvas.game.graph.is_directed() or any(edge[::-1] in listed for edge in listed)
    for row in np.flatnonzero(sizes).tolist():
        origin, end = ends[:, row]
        colour: Any = tuple(colours[row])
        width = 1.5 + 3 * sizes[row]
        points = canvas.places[origin] + _ALONG * (canvas.places[end] - canvas.places[origin])
        if origin == end:
            canvas.axes.plot(*points[0], zorder=3, **dot("none", colour, 14, width))
        elif one_way:
            points = canvas.arrow((origin, end), colour, 0.6 * width, _BEND)
        else:
            canvas.axes.plot(*canvas.places[[origin, end]].T, color=colour, lw=width, zorder=1)
            canvas.labels.avoid_line(points)
        if row in numbers:
            box = {"fc": "white", "ec": colour, "lw": 0.6, "boxstyle": "round,pad=0.12"}
            canvas.labels.along(numbers[row], points, size=canvas.font, bbox=box)
    for site in range(canvas.count):
        canvas.disc(site)
    canvas.names(needed=set(ends[:, list(numbers)].ravel().tolist()))


def _draw_large(
    axes: Axes, game: Game, title: str, ends: Ints, colours: Floats, sizes: Floats
) -> None:
    marked = sizes > 0
    framed = np.union1d(large_maps.shown(game), ends[:, marked])
    backdrop = large_maps.Backdrop(axes, game, title, framed)
    places: Any = backdrop.places[ends[:, marked].T]
    if len(ends) == 2:
        marks: Any = LineCollection(places, colors=colours[marked], lw=1 + 2 * sizes[marked])
    else:
        where: dict[str, Any] = {"offsets": places[:, 0], "offset_transform": axes.transData}
        size = backdrop.dot
        marks = EllipseCollection(size, size, 0, units="xy", fc=colours[marked], lw=0, **where)
    axes.add_collection(marks, False)


def _signed(change: float) -> str:
    text = f"{change:+.2f}" if abs(change) >= 0.1 else f"{change:+.2g}"
    return text.replace("-", "\N{MINUS SIGN}")


def _rounded_up(error: float) -> float:
    """Keep two digits."""
    unit = 10 ** (np.floor(np.log10(error or 1)) - 1)
    return float(np.ceil(error / unit) * unit)

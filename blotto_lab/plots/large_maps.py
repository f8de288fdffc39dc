"""Maps with too many sites for a sign on each: coloured dots, on the part that is in play."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D

from blotto_core.model import Floats, Game, Ints
from blotto_core.model.robots import titles

from ..solvers.presolve.sites import in_play
from .layout import drawn_graph, positions, spacing
from .style import BLUE, GREY, INK, RED, TYPE_COLOURS

_MOST_SIGNED = 150  # sites
BLUE_TO_RED = LinearSegmentedColormap.from_list("sides", [BLUE, "#D0D0D0", RED])
_ARROWS: dict[str, Any] = {"units": "xy", "angles": "xy", "scale_units": "xy", "scale": 1.1}
_ARROWS |= {"headwidth": 3.5, "headlength": 3.5, "headaxislength": 3.2}
_DOTS = (0.005, 0.04)  # of the view: the least and the most that a full dot measures


def is_large(game: Game) -> bool:
    return len(game.sites) > _MOST_SIGNED


def shown(game: Game) -> Ints:
    """Return the sites that a picture must hold."""
    columns = in_play(game) if is_large(game) else np.arange(0)
    return columns if len(columns) > 1 else np.arange(len(game.sites))


class Backdrop:
    """Draws the edges, and frames these sites with some of their surroundings."""

    def __init__(self, axes: Axes, game: Game, title: str, sites: Ints) -> None:
        self.axes = axes
        self.places = positions(game)
        framed = self.places[sites]
        view = np.ptp(framed, axis=0).max() or 1
        self.dot = float(np.clip(1.4 * spacing(framed), *np.multiply(_DOTS, view)))
        margin = self.dot + 0.08 * view * (len(sites) < len(game.sites))
        left, bottom = framed.min(axis=0) - margin
        right, top = framed.max(axis=0) + margin
        if len(sites) < len(game.sites):
            title += f"\n({len(sites):,} of {len(game.sites):,} sites in play)"
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", title=title)
        axes.set_axis_off()
        axes.set_anchor("N")
        edges = drawn_graph(game).edges
        ends = np.array([[game.column[site] for site in edge] for edge in edges], int)
        lines: Any = self.places[ends.reshape(-1, 2)]
        axes.add_collection(
            LineCollection(lines, colors=GREY, linewidths=0.4, alpha=0.6, zorder=0), False
        )

    def dots(self, areas: Floats, leaning: Floats | None = None, label: str = "") -> None:
        """Draw a dot of each area up to 1. Its colour is red where it leans above 0, else blue."""
        sites = np.argsort(-areas, kind="stable")[: np.count_nonzero(areas)]
        sizes = self.dot * np.sqrt(areas[sites])
        axes = self.axes
        where: dict[str, Any] = {"offsets": self.places[sites], "offset_transform": axes.transData}
        dots = EllipseCollection(sizes, sizes, 0 * sizes, units="xy", lw=0, **where)
        axes.add_collection(dots, False)
        if leaning is None:
            dots.set_facecolor(INK)
        else:
            # Mixes are often nearly even, so the scale ends where all but a few sites do.
            end = 100 * max(np.quantile(np.abs(leaning[sites]), 0.98) if len(sites) else 1, 0.05)
            dots.set(array=100 * leaning[sites], cmap=BLUE_TO_RED, norm=Normalize(-end, end))
            bar = axes.inset_axes((0.2, -0.05, 0.6, 0.025))
            axes.figure.colorbar(dots, bar, orientation="horizontal", extend="both", label=label)


def draw_amounts(axes: Axes, game: Game, title: str, amounts: Floats) -> None:
    """Draw both sides' robots (sides, types, sites), with all types together."""
    red, blue = amounts.sum(axis=1)
    total = red + blue
    sites = np.union1d(shown(game), np.flatnonzero(red + blue))
    backdrop = Backdrop(axes, game, f"{title}\n(largest dot: {total.max():.3g} robots)", sites)
    leaning = (red - blue) / np.where(total > 0, total, 1)
    backdrop.dots(total / (total.max() or 1), leaning, "red's robots less blue's, in % of both")


def draw_chances(axes: Axes, game: Game, title: str, red: Floats, blue: Floats) -> None:
    """Draw by how much red is likelier to lead than blue."""
    backdrop = Backdrop(axes, game, title, shown(game))
    contested = np.isin(np.arange(len(red)), in_play(game)).astype(float)
    backdrop.dots(contested, red - blue, "red's chance less blue's, in %")


def draw_moves(axes: Axes, game: Game, title: str, moves: Any) -> list[Line2D]:
    """Draw a table of orders as arrows, and return the legend of their types."""
    backdrop = Backdrop(axes, game, f"{title}\n(thicker: more robots)", shown(game))
    handles = []
    for kind, rows in moves.groupby("type"):
        colour = TYPE_COLOURS[(kind - 1) % len(TYPE_COLOURS)]
        for size, some in rows.groupby(np.ceil(3 * rows.amount / moves.amount.max())):
            start, end = (
                backdrop.places[[game.column[site] for site in some[key]]] for key in ("from", "to")
            )
            width = backdrop.dot * (size + 0.5) / 25
            axes.quiver(*start.T, *(end - start).T, color=colour, width=width, **_ARROWS)
        handles.append(Line2D([], [], color=colour, lw=2, label=titles(game.robots)[kind - 1]))
    return handles

"""Three sites as a triangle: each point splits one type's robots among them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from blotto_core.model import SIDES, Floats, Game, InputError, Result, Side
from blotto_core.model.game import require_one_move
from blotto_core.model.robots import titles

from .style import INK, SIDE_COLOURS, SKY, Figure, blank, dot, lighter, styled

_CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(3) / 2]])
_FILL = lighter(SKY, 0.7)
_STARS = {side: dot(SIDE_COLOURS[side], "white", 14, 0.8, "*") for side in SIDES}


@styled
def simplices(shown: Game | Result) -> Figure:
    """Draw each side's reachable set and start, type by type; for a result, its mixes too."""
    game = shown.game if isinstance(shown, Result) else shown
    require_one_move(game, "a triangle")
    if len(game.sites) != 3:
        raise InputError(f"a triangle shows 3 sites, and this game has {len(game.sites)}")
    types = game.robots.types
    rows, columns = (2, types) if types > 1 else (1, 2)
    figure = blank(2.7 * columns + 0.8, 2.6 * rows + 0.4)
    panels = figure.subplots(rows, columns).reshape(2, types)
    for (player, kind), axes in np.ndenumerate(panels):
        side = SIDES[player]
        _draw_triangle(axes, game, side, kind)
        total = float(game.reach(side).start[kind].sum())
        if not total:  # no point of the triangle stands for that
            axes.text(*_CORNERS.mean(axis=0), "no robots", ha="center", va="center")
            continue
        _draw_reach(axes, game, side, kind, total)
        if isinstance(shown, Result):
            mix = getattr(shown, side)
            order = np.argsort(mix.probabilities, kind="stable")
            chances = mix.probabilities[order]
            relative = (chances - chances[0]) / (np.ptp(chances) or 1)
            points = mix.allocations[order, kind] / total @ _CORNERS
            size = np.clip(900 / len(mix), 5, 30) + 22 * relative
            axes.scatter(*points.T, size, relative, cmap="viridis", vmin=0, vmax=1, lw=0, zorder=3)
    if isinstance(shown, Result):
        label = "relative probability" + " (0: least likely, 1: likeliest)" * (rows > 1)
        figure.colorbar(ScalarMappable(cmap="viridis"), ax=[*panels.flat], label=label, shrink=0.75)
    stars = [Line2D([], [], label=f"{side}'s start", **_STARS[side]) for side in SIDES]
    region = Patch(fc=_FILL, ec=SKY, label="reachable set")
    figure.legend(handles=[region, *stars], loc="outside lower center", ncols=3)
    return figure


def _draw_reach(axes: Axes, game: Game, side: Side, kind: int, total: float) -> None:
    start: Floats = game.reach(side).start[kind]
    corners = game.reach(side).vertices(kind + 1) / total @ _CORNERS
    centred = corners - corners.mean(axis=0)
    axes.fill(*corners[np.argsort(np.arctan2(*centred.T))].T, fc=_FILL, ec=SKY, lw=1)
    axes.plot(*(start / total @ _CORNERS), zorder=4, **_STARS[side])


def _draw_triangle(axes: Axes, game: Game, side: Side, kind: int) -> None:
    axes.fill(*_CORNERS.T, fc="none", ec=INK, lw=0.8, zorder=1.5)  # over the reachable set
    for site, (x, y), align in zip(game.sites, _CORNERS, ("left", "right", "center"), strict=True):
        axes.text(x, y + (0.06 if y else -0.075), f"all at {site}", ha=align, va="center", size=8)
    title = side + f", {titles(game.robots)[kind]}" * (game.robots.types > 1)
    axes.set(xlim=(-0.05, 1.05), ylim=(-0.13, 0.99), aspect="equal", title=title)
    axes.set_axis_off()

"""Both sides' robots at each site, as bars."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from blotto_core.model import SIDES, Game

from ..games.steps import step_count
from ..solvers.presolve.payoffs import lead_chances
from . import large_maps
from .canvas import Canvas
from .style import LEADERS, SIDE_COLOURS, lighter
from .views import Placed, View, is_still


def shade(side: str, kind: int, types: int) -> tuple[float, float, float]:
    return lighter(SIDE_COLOURS[side], 0.7 * kind / max(types - 1, 1.4))


def bar_legend(types: Sequence[str]) -> list[Patch]:
    """Beyond three types the shades are too alike to match, so their order must tell them apart."""
    if len(types) > 3:
        order = textwrap.fill(f"from left to right: {', '.join(types)}", 36, max_lines=3)
        return [*bar_legend([""]), Patch(fc="none", label=order)]
    return [
        Patch(fc=shade(side, kind, len(types)), label=side + f", {title}" * (len(types) > 1))
        for kind, title in enumerate(types)
        for side in SIDES
    ]


def is_plain(game: Game, red: Placed, blue: Placed, view: View) -> bool:
    """Whether the bars are no mean of any kind, so that each site has one leader."""
    sides = list(zip(SIDES, (red, blue), strict=True))
    once = view.step or step_count(game) == 1 or (is_still(game, red) and is_still(game, blue))
    sure = all(len(view.mix(game, *own)) == 1 and not view.is_mean(game, *own) for own in sides)
    return bool(once) and sure


def draw_bars(axes: Axes, title: str, game: Game, red: Placed, blue: Placed, view: View) -> None:
    mixes = view.mix(game, "red", red), view.mix(game, "blue", blue)
    title = view.titled(title, game, red, blue)
    amounts = np.array([view.of(game, mix.mean()) for mix in mixes])
    types = game.robots.types
    if large_maps.is_large(game):
        return large_maps.draw_amounts(axes, game, title, amounts)
    title = f"{title}\n(tallest bar: {amounts.max():.3g} robots)"
    canvas = Canvas(axes, game, title, 1.9 if len(game.sites) <= 6 else 1.15)
    leaders = np.zeros(len(game.sites))
    if is_plain(game, red, blue, view):
        leaders = view.of(game, lead_chances(game, *mixes) @ [1, -1]).round()
    width = 1.5 * canvas.radius / (2 * types + 0.5)
    for site, (x, y) in enumerate(canvas.places):
        canvas.disc(site, edge=LEADERS[1 - int(leaders[site])])
        axes.patches[-1].set_linewidth(2 if leaders[site] else 0.8)
        for (player, kind), amount in np.ndenumerate(amounts[:, :, site]):
            left = x - 0.75 * canvas.radius + width * (player * (types + 0.5) + kind)
            height = 1.1 * canvas.radius * amount / (amounts.max() or 1)
            colour = shade(SIDES[player], kind, types)
            corner = left, y - 0.55 * canvas.radius
            axes.add_patch(Rectangle(corner, width, height, fc=colour, ec="none", zorder=3))
    canvas.names()

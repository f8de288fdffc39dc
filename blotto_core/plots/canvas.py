"""A game's map as a background: where its sites go, with their edges and names."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle, FancyArrowPatch

from ..model import Floats, Game
from .large_maps import shown
from .layout import drawn_graph, positions, spread
from .style import GREY, INK

_MOST_NAMED = 60
_MOST_ARROWS = 300


class Canvas:
    """Draws the edges at once. `places` are the sites' centres, and `radius` their room."""

    def __init__(
        self, axes: Axes, game: Game, title: str, size: float = 1.0, faint: bool = False
    ) -> None:
        self.axes, self.game, self.count = axes, game, len(game.sites)
        unit = min(0.085, 0.17 / np.sqrt(self.count))
        self.radius = size * unit
        self.font = float(np.clip(26 / np.sqrt(self.count), 6, 9))
        self.places = spread(positions(game), 4 * unit)
        margin = np.array([2.4, 2.0]) * self.radius + 0.02
        low, high = self.places.min(axis=0) - margin, self.places.max(axis=0) + margin
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", title=title)
        axes.set_axis_off()
        axes.set_anchor("N")
        graph, lines = drawn_graph(game), []
        arrows = graph.is_directed() and len(graph.edges) <= _MOST_ARROWS and not faint
        for origin, destination in graph.edges:
            ends = game.column[origin], game.column[destination]
            if arrows and origin != destination:
                self.arrow(ends, "#888888", 1.0, 0.15 * graph.has_edge(destination, origin))
            else:
                lines.append(self.places[list(ends)])
        axes.add_collection(LineCollection(lines, colors=GREY, linewidths=0.9, zorder=0))

    def arrow(
        self, ends: tuple[int, int], colour: str, width: float, bend: float, along: float = 0.5
    ) -> Floats:
        """Draw an arrow from rim to rim, and return the point that is `along` it."""
        start, end = self.places[list(ends)]
        control = (start + end) / 2 + bend * np.array([end[1] - start[1], start[0] - end[0]])
        start, end = (
            point + 1.1 * self.radius * (control - point) / np.hypot(*(control - point))
            for point in (start, end)
        )
        patch = FancyArrowPatch(
            tuple(start),
            tuple(end),
            arrowstyle="-|>",
            mutation_scale=self.font + 2 * width,
            connectionstyle=f"arc3,rad={bend}",
            color=colour,
            linewidth=width,
            shrinkA=0,
            shrinkB=0,
            clip_on=False,
        )
        self.axes.add_patch(patch)
        across = bend * np.array([end[1] - start[1], start[0] - end[0]])
        return start + along * (end - start) + 2 * along * (1 - along) * across

    def disc(self, site: int, face: object = "white", edge: str = INK) -> None:
        centre = tuple(self.places[site])
        self.axes.add_patch(Circle(centre, self.radius, fc=face, ec=edge, lw=0.8, zorder=2))

    def names(self, inside: bool = False, notes: list[str] | None = None) -> None:
        """Name the sites under their discs, or `inside` them if the names are short."""
        names = [_shortened(str(site)) for site in self.game.sites]
        inside = inside and all(
            len(name) <= 2 and len(name.encode(errors="replace")) <= 4 for name in names
        )
        for site, (x, y) in enumerate(self.places if self.count <= _MOST_NAMED else ()):
            self.axes.text(
                x,
                y if inside else y - 1.12 * self.radius,
                names[site] + (notes[site] if notes else ""),
                fontsize=self.font + 2 * inside,
                ha="center",
                va="center" if inside else "top",
                bbox=None if inside else {"fc": "white", "ec": "none", "pad": 0.3, "alpha": 0.8},
                zorder=5.5 if notes and notes[site] else 5,  # no bare name hides a number
            )


def panel_size(game: Game) -> tuple[float, float]:
    """Return the inches that the map needs."""
    side = float(np.clip(1.25 * np.sqrt(len(game.sites)), 3, 8))
    width, height = np.ptp(positions(game)[shown(game)], axis=0)
    width, height = np.array([width, height]) / (max(width, height) or 1) + 0.25
    longer = max(width, height)
    return side * max(width / longer, 0.75), side * max(height / longer, 0.6)


def amount_text(amount: float) -> str:
    return f"{amount:.0f}" if amount >= 100 else f"{amount:.2g}"


def _shortened(name: str) -> str:
    return name if len(name) <= 18 else name[:17] + "…"

"""A game's map as a background: where its sites go, with their edges and names."""

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle, FancyArrowPatch

from ..model import Floats, Game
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
        self.places = _spread(_positions(game), 4 * unit)
        margin = np.array([2.4, 2.0]) * self.radius + 0.02
        low, high = self.places.min(axis=0) - margin, self.places.max(axis=0) + margin
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", title=title)
        axes.set_axis_off()
        axes.set_anchor("N")
        graph, lines = game.graph, []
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
        inside = inside and max(map(len, names)) <= 2
        for site, (x, y) in enumerate(self.places if self.count <= _MOST_NAMED else ()):
            self.axes.text(
                x,
                y if inside else y - 1.12 * self.radius,
                names[site] + (notes[site] if notes else ""),
                fontsize=self.font + 2 * inside,
                ha="center",
                va="center" if inside else "top",
                bbox=None if inside else {"fc": "white", "ec": "none", "pad": 0.3, "alpha": 0.8},
                zorder=5,
            )


def panel_size(game: Game) -> tuple[float, float]:
    """Return the inches that the map needs."""
    side = float(np.clip(1.25 * np.sqrt(len(game.sites)), 3, 8))
    width, height = np.ptp(_positions(game), axis=0) + 0.25
    longer = max(width, height)
    return side * max(width / longer, 0.75), side * max(height / longer, 0.6)


def _shortened(name: str) -> str:
    return name if len(name) <= 18 else name[:17] + "…"


def _positions(game: Game) -> Floats:
    """Return places within a unit square: from coordinates where there are any."""
    graph = nx.relabel_nodes(nx.Graph(game.graph), game.column)
    known = nx.get_node_attributes(graph, "pos")
    count = len(graph)
    if not known and all(
        isinstance(s, tuple) and list(map(type, s)) == [int, int] for s in game.sites
    ):
        known = dict(enumerate(game.sites))  # as networkx names the sites of a grid
    if 2 * len(known) >= count:
        places = np.tile(np.mean(list(known.values()), axis=0), (count, 1)).astype(float)
        places[list(known)] = list(known.values())
        for site in 20 * [site for site in graph if site not in known and graph[site]]:
            places[site] = places[list(graph[site])].mean(axis=0)
    elif count <= 6:
        angles = np.pi / 2 - 2 * np.pi * np.arange(count) / count
        places = np.column_stack([np.cos(angles), np.sin(angles)])
    else:
        small = count <= 200 and nx.is_connected(graph)
        layout = nx.kamada_kawai_layout(graph) if small else nx.spring_layout(graph, seed=0)
        places = np.array([layout[site] for site in range(count)])
    return (places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1)


def _spread(places: Floats, apart: float) -> Floats:
    """Push crowded sites away from one another, so that their marks do not overlap."""
    places = places + 1e-5 * np.random.default_rng(0).normal(size=places.shape)
    for _ in range(200 if len(places) <= 200 else 3):
        offsets = places[:, None] - places
        distances = np.hypot(offsets[..., 0], offsets[..., 1]) + np.eye(len(places))
        overlap = np.maximum(apart - distances, 0)
        places = places + 0.3 * (offsets * (overlap / distances)[..., None]).sum(axis=1)
    return places

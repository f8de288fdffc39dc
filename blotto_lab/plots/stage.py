"""A map at one time of a plan. Each side and type has a sector, whose area is its robots."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from blotto_core.model import Floats, Game

from . import large_maps
from .bars import shade
from .canvas import Canvas, amount_text
from .style import GREY, INK
from .timeline import Timeline, Trip

_ARC = np.linspace(0, 2 * np.pi, 41)
_MOST_NUMBERED = 12  # groups on the way
_FEW = 6  # sites leave room for large discs
_ROOMY_DISCS = 1.5  # times the usual radius
_CROWDED_DISCS = 1.1  # so that arrows and names fit between them
_LANE = 0.5  # radii of a site


class Stage:
    """Draws the map at once. `lines` has red's timeline first, if it has both."""

    def __init__(self, axes: Axes, game: Game, lines: Sequence[Timeline], title: str) -> None:
        self.axes = axes
        self.lines = lines
        self.types = game.robots.types
        self.sectors = len(lines) * self.types
        self.most = largest(lines) or 1
        self.canvas = None
        if large_maps.is_large(game):
            used = np.flatnonzero(sum(line.held.sum(axis=(0, 1)) for line in lines))
            backdrop = large_maps.Backdrop(axes, game, "", np.union1d(large_maps.shown(game), used))
            self.places = backdrop.places
            self.radius = 0.8 * backdrop.dot
        else:
            size = _ROOMY_DISCS if len(game.sites) <= _FEW else _CROWDED_DISCS
            self.canvas = Canvas(axes, game, "", size, faint=True)
            self.places = self.canvas.places
            self.radius = self.canvas.radius
            for site in range(self.canvas.count):
                self.canvas.disc(site, edge=GREY)
        axes.set_title(title)

    def robots(self, time: float) -> PolyCollection:
        """Draw the robots at sites, and as discs with a dark rim those on the way."""
        marks: list[tuple[Floats, Any, str]] = []
        discs = []
        for number, line in enumerate(self.lines):
            for kind, amounts in enumerate(line.standing(time)):
                arc = self._arc(number, kind)
                shape = arc if self.sectors == 1 else np.vstack([[0, 0], arc])
                for site in np.flatnonzero(amounts):
                    outline = self.places[site] + self._size(amounts[site]) * shape
                    marks.append((outline, shade(line.side, kind, self.types), "none"))
            for trip in line.travelling(time):
                circle = np.column_stack([np.cos(_ARC), np.sin(_ARC)])
                outline = (
                    self._spot(number, trip, time) + self._size(trip.amount / self.sectors) * circle
                )
                discs.append((outline, shade(line.side, trip.kind, self.types), INK))
        marks += sorted(discs, key=lambda disc: -np.ptp(disc[0][:, 0]))
        outlines, faces, edges = ([mark[n] for mark in marks] for n in range(3))
        drawn = PolyCollection(outlines, fc=faces, ec=edges, lw=0.7, zorder=4, clip_on=False)
        self.axes.add_collection(drawn, False)
        return drawn

    def numbers(self, lines: Sequence[Timeline], time: int) -> None:
        """Name the sites, and say how many robots these sides have at each and on the way."""
        if self.canvas is None:
            return
        totals = np.array([line.standing(time).sum(axis=0) for line in lines]).T
        trips = [trip for line in lines for trip in line.travelling(time)]
        notes = [f": {'/'.join(map(amount_text, own))}" * bool(own.any()) for own in totals]
        needed = set(np.flatnonzero(totals.any(axis=1)).tolist())
        for trip in (trip for line in lines for trip in line.travelling(time - 0.5)):
            needed |= {trip.route[0], trip.route[-1]}
        self.canvas.names(notes=notes, needed=needed)
        for number, each in enumerate(self.lines):
            for trip in each.travelling(time):
                spot = self._spot(number, trip, time)
                size = self._size(trip.amount / self.sectors)
                self.canvas.labels.avoid_disc(spot, size)
                if any(each is line for line in lines) and len(trips) <= _MOST_NUMBERED:
                    words = amount_text(trip.amount)
                    self.canvas.labels.beside(words, spot, size, size=self.canvas.font)

    def arrows(self, line: Timeline, step: int, lane: int = 0) -> None:
        """Draw the ground that a step covers. An arrow has a head where its robots stop.

        A second side's arrows take the next `lane`, so that they hide none of the first's.
        """
        flows: dict[tuple, float] = defaultdict(float)
        rim = self.radius * (self.canvas is not None)
        for trip in line.travelling(step - 0.5):
            path = trip.path(self.places, step - 1, step) @ [1, 1j]
            gaps = np.full((len(path) - 1, 2), rim)
            gaps[0, 0] *= trip.leaves == step - 1
            joined = max(gaps[-1, 1], self._size(line.held[step, trip.kind, trip.route[-1]]))
            gaps[-1, 1] = joined if trip.arrives == step else self._size(trip.amount / self.sectors)
            for hop, ends in enumerate(itertools.pairwise(path)):
                flows[trip.kind, hop == len(gaps) - 1, *ends, *gaps[hop]] += trip.amount
        shapes = []
        colours = []
        for (kind, head, start, end, *left), amount in flows.items():
            half = self.radius * (0.06 + 0.11 * min(amount / self.most, 1))
            barb = head * (half + 0.14 * self.radius)
            outline = _arrow(abs(end - start), np.array(left), half, barb)
            aside = -1j * rim * (0.2 + 0.6 * kind / max(self.types - 1, 2) + lane * _LANE)
            outline = start + (outline + aside) * np.exp(1j * np.angle(end - start))
            shapes.append(np.column_stack([outline.real, outline.imag]))
            colours.append(shade(line.side, kind, self.types))
            if self.canvas:
                self.canvas.labels.avoid_line(shapes[-1])
        self.axes.add_collection(PolyCollection(shapes, fc=colours, lw=0, zorder=3), False)

    def _size(self, amount: float) -> float:
        return self.radius * (amount / self.most) ** 0.5

    def _arc(self, number: int, kind: int) -> Floats:
        """Types run from the top: red's down the left, and blue's down the right."""
        angles = (_ARC + 2 * np.pi * kind) / self.sectors
        hand = -1 if len(self.lines) > 1 and number == 0 else 1
        return np.column_stack([hand * np.sin(angles), np.cos(angles)])

    def _spot(self, number: int, trip: Trip, time: float) -> Floats:
        """Each keeps right, in a lane of its own, so that those on one edge all show."""
        x, y = self.places[trip.route[-1]] - self.places[trip.route[0]]
        lane = 0.2 + 0.7 * (number * self.types + trip.kind) / max(self.sectors - 1, 2)
        aside = lane * self.radius * np.array([y, -x]) / (np.hypot(x, y) or 1)
        return trip.path(self.places, time, time)[0] + aside


def largest(lines: Sequence[Timeline]) -> float:
    return float(max(line.held.max() for line in lines))


def _arrow(length: float, gaps: Floats, half: float, barb: float) -> np.ndarray:
    """Return an outline along the real axis, which leaves gaps at its ends if there is room."""
    first, last = gaps * min(1, 0.7 * length / (gaps.sum() or 1)) * [1, -1] + [0, length]
    neck = max(last - 1.8 * (half + barb) * (barb > 0), first)
    flank = np.array([first + 1j * half, neck + 1j * half, neck + 1j * (half + barb)])
    return np.r_[flank, last, flank[::-1].conj()]

"""Choosing grids, and turning limits in robots into multiples of their spacings."""

import numpy as np

from blotto_core.model import Floats
from blotto_core.model.network import ROUNDING

from ...compiled.network import CompiledNetwork
from ..overestimators.boxes import SNAP
from ..problem import Problem

_FINEST = 2**16  # cells in a total; with more, float64 rounding would exceed SNAP
_STEEP = 1000  # thresholds in one type's fleet: beyond this the payoff is nearly a jump
_FEWER = 0.7  # times the cells wanted: the least count that is tried
_MORE = 1.4  # and the greatest. They span a doubling, which a refinement adds.
_WITH = 0.6  # of the coarsest type's spacing, in thresholds: from here another is refined with it
_MISFIT = 4  # the weight of the starts' distance from a grid, beside that from the count wanted

Divisions = tuple[int, ...]


class GridFamily:
    """The grids of one problem. Each divides every type's total into equal cells."""

    def __init__(self, problem: Problem) -> None:
        self.supply = problem.network.supply
        self.totals = self.supply.sum(axis=1)
        self.whole = problem.network.whole
        self.sensitivity = self.totals * np.linalg.norm(problem.rule.robots.worths, axis=0)
        self.steep = self.sensitivity.max() > _STEEP * problem.rule.threshold

    def divisions(self, resolution: float) -> Divisions:
        """Return about `resolution` cells a type, and more for types that move the margin more.

        Among nearby counts, the one that leaves the starts closest to the grid wins.
        """
        counts = [1, 1, 1]
        for kind in np.flatnonzero(self.totals).tolist():
            wanted = max(
                resolution * self.sensitivity[kind] / self.sensitivity[self.totals > 0].mean(), 1
            )
            options = np.arange(np.ceil(_FEWER * wanted), np.floor(_MORE * wanted) + 2)
            shares = np.outer(options, self.supply[kind] / self.totals[kind])
            # Halving the spacings may land on the starts later, which is nearly as good.
            misfit = sum(np.abs(n * shares - np.rint(n * shares)).mean(axis=1) for n in (1, 2))
            best = np.argmin(_MISFIT * misfit + np.abs(np.log(options / wanted)))
            counts[kind] = self._at_most_whole(kind, int(options[best]))
        return tuple(counts)

    def spacing(self, kind: int, count: int) -> float:
        """Return the distance between two points, in robots."""
        return float(self.totals[kind] / count) or 1.0

    def spacings(self, divisions: Divisions) -> Floats:
        return np.array([self.spacing(kind, count) for kind, count in enumerate(divisions)])

    def is_exact(self, divisions: Divisions) -> bool:
        """Tell whether the grid points are all the allocations that there are."""
        return self.whole and bool((self.spacings(divisions) == 1).all())

    def finer(self, divisions: Divisions, roughness: Floats, fineness: int) -> Divisions | None:
        """Return the next grid, if there is one whose spacings may be `fineness` times shorter.

        The bound hardly falls until all the coarse types are refined, so they go together. A steep
        payoff jumps along a single type, so only the one that matters most is refined. `roughness`
        then says, by type, how much the payoff rises over a cell where it matters now.
        """
        grow = (lambda count: 2 * count) if self.steep else _next_count
        counts = np.array([self._at_most_whole(k, grow(n)) for k, n in enumerate(divisions)])
        possible = (self.totals > 0) & (counts > divisions) & (fineness * counts <= _FINEST)
        if not possible.any():
            return None
        coarseness = self.sensitivity / divisions
        urgency = roughness / (roughness.sum() or 1) + coarseness / (coarseness.sum() or 1)
        urgency = np.where(possible, urgency, -1)
        chosen = (
            np.arange(3) == urgency.argmax() if self.steep else urgency >= _WITH * urgency.max()
        )
        return tuple(np.where(chosen, counts, divisions).tolist())

    def _at_most_whole(self, kind: int, count: int) -> int:
        return int(self.totals[kind]) if self.whole and _MORE * count > self.totals[kind] else count


def _next_count(count: int) -> int:
    """Grow by about √2, as in 40, 60, 80, 120, so that round starts stay on the grid."""
    if count % 3 == 0:
        return count // 3 * 4
    return count // 2 * 3 if count % 8 == 0 else 2 * count


def ranges(network: CompiledNetwork) -> tuple[Floats, Floats]:
    """Return the least and the most at each site, with room for limits that are only just met."""
    leeway = 2 * ROUNDING * network.totals[:, None] * (not network.whole)
    least, most = network.limits
    least = least - leeway
    most = most + leeway
    return np.maximum(least, network.garrisons), np.minimum(most, network.in_range)


def outwards(low: Floats, high: Floats, spacing: Floats | float) -> tuple[Floats, Floats]:
    """Widen limits to multiples of `spacing`, and count them in spacings."""
    return np.floor(low / spacing + SNAP), np.ceil(high / spacing - SNAP)

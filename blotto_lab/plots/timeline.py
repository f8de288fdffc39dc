"""Where a side's robots are at any time of a plan. Step n runs from time n - 1 to time n."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blotto_core.model import Floats, Game, Mix, Side
from blotto_core.model.game import cases_of

from ..analysis.planning import order_list
from ..games.mixes import HiddenMix, as_mix
from ..games.travel import Order
from .views import Placed


class Trip(NamedTuple):
    """One order: a type's row, the columns that it passes, and when it leaves and arrives."""

    kind: int
    amount: float
    route: list[int]
    leaves: int
    arrives: int

    def path(self, places: Floats, begin: float, end: float) -> Floats:
        """Return the points that it passes between two times, at an even pace."""
        points = places[self.route]
        gone = np.append(0, (np.hypot(*np.diff(points, axis=0).T) + 1e-12).cumsum())
        times = self.leaves + (self.arrives - self.leaves) * gone / gone[-1]
        moments = [begin, *times[(begin < times) & (times < end)], end]
        return np.column_stack([np.interp(moments, times, along) for along in points.T])


class Timeline(NamedTuple):
    """`held` is (1 + steps, types, sites). Without `trips`, only those amounts are known."""

    side: Side
    held: Floats
    trips: list[Trip] | None
    remark: str = ""

    def standing(self, time: float) -> Floats:
        """Return the robots that are at sites."""
        last = int(time)
        part = time % 1
        held = self.held[last].copy()
        if part and self.trips is None:
            return held + part * (self.held[last + 1] - held)
        for trip in self.travelling(time):
            held[trip.kind, trip.route[0]] -= trip.amount * (trip.leaves == last)
        return np.where(held > 1e-9 * self.held.max(), held, 0)

    def travelling(self, time: float) -> list[Trip]:
        return [trip for trip in self.trips or () if trip.leaves < time < trip.arrives]


def followed(game: Game, side: Side, plan: Placed) -> Timeline:
    """Follow a plan's orders from a known start."""
    orders, _ = order_list(game, side, plan)
    held = _held(getattr(game, side), as_mix(game, plan, side))
    return Timeline(side, held, trips_of(game, orders))


def trips_of(game: Game, orders: Sequence[Order]) -> list[Trip]:
    trips = []
    for order in orders:
        columns = [game.column[site] for site in order.route]
        trips.append(Trip(order.type - 1, order.amount, columns, order.step - 1, order.arrives))
    return trips


def faced(game: Game, side: Side, placed: Placed) -> Timeline:
    """Follow the other side, if it has one plan and one start. Otherwise take its means."""
    mix = as_mix(game, placed, side)
    cases = cases_of(game, side)
    start = getattr(game, side)
    if len(mix) == 1 and not cases:
        return followed(game, side, mix)
    remark = f"{side}: expected robots"
    if isinstance(mix, HiddenMix) and cases:
        chances = {case.name: case.chance for case in mix.cases}
        start = sum(chances.get(case.name, 0) * case.start for case in cases)
        remark += ", mean over its cases"
    elif cases:
        remark = f"{remark if len(mix) > 1 else side}; its start is the mean over its cases"
    return Timeline(side, _held(start, mix), None, remark)


def _held(start: Floats, mix: Mix) -> Floats:
    return np.concatenate([[start], mix.mean().reshape(-1, *start.shape)])

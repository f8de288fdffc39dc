"""Tables to act on: the moves that reach an allocation, and who is likely to win where."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from blotto_core.model import Game, InputError, Mix, Result, Side

from ..games.cases import known_start
from ..games.mixes import as_mix, is_one_move
from ..games.time_expanded import TimeExpandedNetwork, timed_arcs
from ..games.travel import Order, least_travel, order_table, with_type_names
from ..solvers.overreach import out_of_reach
from ..solvers.presolve.payoffs import lead_chances
from ..solvers.presolve.sites import Presolve
from ..watched.expectations import expected
from ..watched.lawful import Referee
from ..watched.moves import Moves
from ..watched.positions import formations_in
from ..watched.routes import orders_between

if TYPE_CHECKING:
    import pandas as pd


def orders(
    game: Game, side: Side, allocation: ArrayLike, *, case: str | None = None, routes: bool = False
) -> "pd.DataFrame":
    """Return the moves that take a side from its start to `allocation` with the least travel.

    The columns are `type`, `from`, `to` and `amount`; robots that stay have no row. A type is its
    name if the robots were given names, or else its number from 1. Travel is counted in edge
    lengths if every edge has one, and otherwise in edges. With `routes`, two more columns give
    each move's `distance`, and its `route` as a tuple of sites.

    For a plan of several steps, a first column has the `step` in which a move sets out. If the side
    has edges that take several, another has the step in which it `arrives`. A side whose start
    is hidden must name its `case`. In a watched game, one allocation is the first step's move;
    for any later one, see a policy's `orders`.
    """
    known = known_start(game, side, case)
    return with_type_names(game, numbered_orders(known, side, allocation, routes))


def numbered_orders(
    game: Game, side: Side, allocation: Mix | ArrayLike, routes: bool = False
) -> "pd.DataFrame":
    """Return `orders` from a known start, with every type as its number."""
    return order_table(game, *order_list(game, side, allocation), routes)


def order_list(game: Game, side: Side, allocation: Mix | ArrayLike) -> tuple[list[Order], bool]:
    """Return the orders from a known start by step, and whether their table needs `arrives`."""
    if isinstance(allocation, Mix) and len(allocation) > 1:
        raise InputError("orders are for one allocation: draw it from the mix first")
    if game.watched and is_one_move(game, allocation):
        return _first_orders(game, side, allocation)
    mix = as_mix(game, allocation, side)
    presolve = Presolve(game, mix)
    mix = presolve.narrow(mix)
    network = presolve.site_sum.networks[side]
    if fault := out_of_reach(presolve.site_sum, side, mix):
        raise InputError(fault)
    wanted = network.nearest(mix.allocations[0])
    sites = [game.sites[n] for n in presolve.columns]
    found = []
    for kind in np.flatnonzero(wanted.sum(axis=1)).tolist():
        leaving = np.r_[network.start[kind, : len(sites)], wanted[kind, : -len(sites)]]
        arcs = timed_arcs(network, kind)
        found += least_travel(game, side, kind, sites, arcs, leaving, wanted[kind])
    found.sort(key=lambda order: order.step)
    return found, isinstance(network, TimeExpandedNetwork) and network.journeys


def _first_orders(game: Game, side: Side, move: Mix | ArrayLike) -> tuple[list[Order], bool]:
    moves = Moves(game)
    start = moves.start(side)
    targets, _ = formations_in(moves, 1, start, move)
    if fault := Referee(moves, side).fault(1, start, targets):
        raise InputError(fault + ". `result.policy(side).orders` draws one" * moves.long_edges)
    return orders_between(moves, side, 1, start, targets[0]), moves.long_edges


def site_chances(result: Result) -> "pd.DataFrame":
    """Return each site's chance that red leads there, that it is tied, and that blue leads.

    In a game with steps, there is a row for each `step` and site.
    """
    import pandas as pd

    game = result.game
    chances = (
        expected(result).leads if game.watched else lead_chances(game, result.red, result.blue)
    )
    red, blue = chances.reshape(-1, 2).T
    steps = chances.size // (2 * len(game.sites))
    sites = pd.Series(game.sites * steps, dtype=object)
    tie = np.maximum(1 - red - blue, 0)
    table = pd.DataFrame({"site": sites, "red": red, "tie": tie, "blue": blue})
    if game.steps is not None:
        table.insert(0, "step", np.arange(len(table)) // len(game.sites) + 1)
    return table

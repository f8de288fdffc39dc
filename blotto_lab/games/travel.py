"""Orders: the moves that get robots where they are wanted with the least travel."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from blotto_core.milp.highs import run_highs
from blotto_core.model import Floats, Game, Ints, Side, checks
from blotto_core.model.movement import movement_of
from blotto_core.model.robots import declared_names
from blotto_core.model.routes import Route, ShortestRoutes

from ..runtime.budget import Budget

if TYPE_CHECKING:
    import pandas as pd


class Order(NamedTuple):
    """Steps and types count from 1."""

    step: int
    type: int
    origin: Hashable
    end: Hashable
    amount: float
    arrives: int
    distance: float
    route: Route


def least_travel(
    game: Game,
    side: Side,
    kind: int,
    sites: Sequence[Hashable],
    arcs: Ints,
    leaving: Floats,
    arriving: Floats,
) -> list[Order]:
    """Solve one type's transport problem. Its corner solutions are whole if the amounts are.

    `arcs` are as from `timed_arcs`, on these `sites`. `leaving` has the amounts in their columns
    from the start on, and `arriving` from the end of the first step on.
    """
    ways = _ways(
        ShortestRoutes(movement_of(game.graph, game.movement, side, kind + 1)), sites, arcs
    )
    origins, ends = arcs
    width = len(sites)
    travel = [distance for distance, _ in ways]
    staying = (ends - origins) % width == 0
    rows = np.append(origins, len(leaving) - width + ends)
    columns = np.tile(range(len(ends)), 2)
    unit = 1 if game.whole else getattr(game, side)[kind].sum()
    amounts = np.r_[leaving, arriving] / unit
    # Among equally short plans, the one in which fewest robots move wins.
    cost = np.array(travel) / (max(travel) or 1) + 1e-7 * ~staying
    matrix = sparse.csc_array((np.ones(len(rows)), (rows, columns)), (len(amounts), len(ends)))
    limits = np.zeros(len(ends)), np.full(len(ends), np.inf)
    with Budget() as budget:
        highs = run_highs(cost, matrix, (amounts, amounts), limits, budget, {"presolve": "off"})
    if highs.getModelStatus().name != "kOptimal":
        raise RuntimeError(f"HiGHS failed on a transport problem: {highs.getModelStatus().name}")
    flows = np.round(highs.getSolution().col_value, 0 if game.whole else 13) * unit
    found = []
    for arc in np.flatnonzero((flows > 0) & ~staying):
        played, origin = divmod(int(origins[arc]), width)
        arrives, end = divmod(int(ends[arc]), width)
        amount = float(f"{flows[arc]:.12g}")
        move = played + 1, kind + 1, sites[origin], sites[end], amount, arrives
        distance, route = ways[arc]
        found.append(Order(*move, float(f"{distance:.12g}"), route))
    return found


def _ways(
    routes: ShortestRoutes, sites: Sequence[Hashable], arcs: Ints
) -> list[tuple[float, Route]]:
    """Return each arc's distance and route. One that takes several steps is a single edge."""
    ways = []
    for origin, end in arcs.T.tolist():
        played, column = divmod(origin, len(sites))
        arrives, goal = divmod(end, len(sites))
        edge = sites[column], sites[goal]
        if arrives > played + 1:
            ways.append((routes.graph.edges[edge]["length"], Route(edge)))
        else:
            ways.append(routes[edge[0]][edge[1]])
    return ways


def order_table(
    game: Game, orders: Sequence[Order], long_edges: bool, routes: bool = False
) -> "pd.DataFrame":
    """Tabulate orders, with only the columns that the game needs."""
    import pandas as pd

    columns = ["step", "type", "from", "to", "amount", "arrives", "distance", "route"]
    rows = [tuple(order) for order in orders]
    table = pd.DataFrame(rows, columns=columns, dtype=object)
    table = table.astype(dict.fromkeys(("step", "type", "arrives"), int))
    table = table.astype({"amount": int if game.whole else float, "distance": float})
    unwanted = ["step"] * (game.steps is None) + ["arrives"] * (not long_edges)
    unwanted += ["distance", "route"] * (not checks.flag(routes, "routes"))
    return table.drop(columns=unwanted)


def with_type_names(game: Game, table: "pd.DataFrame") -> "pd.DataFrame":
    names = declared_names(game.robots)
    return table.assign(type=table["type"].map(dict(enumerate(names, 1)))) if names else table

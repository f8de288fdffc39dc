"""Orders: the moves that get robots where they are wanted with the least travel."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse

from blotto_core.milp.highs import run_highs
from blotto_core.model import Floats, Game, Ints, Side
from blotto_core.model.movement import movement_of
from blotto_core.model.robots import declared_names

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
    graph = movement_of(game.graph, game.movement, side, kind + 1).graph
    origins, ends = arcs
    width = len(sites)
    travel = _lengths(graph, sites, arcs)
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
        found.append(Order(played + 1, kind + 1, sites[origin], sites[end], amount, arrives))
    return found


def _lengths(graph: nx.Graph, sites: Sequence[Hashable], arcs: Ints) -> list[float]:
    length = "length" if all(d is not None for *_, d in graph.edges(data="length")) else None
    origins, ends = arcs
    width = len(sites)
    travel = []
    journeys = ends // width > origins // width + 1
    for own in np.split(np.arange(len(ends)), np.flatnonzero(np.diff(origins)) + 1):
        site = sites[origins[own[0]] % width]
        goals = [sites[end % width] for end in ends[own]]
        near = _distances(graph, site, set(goals), length)
        for goal, long in zip(goals, journeys[own], strict=True):
            travel.append(graph[site][goal]["length"] if long else near.get(goal, 0))
    return travel


def _distances(graph: nx.Graph, site: Hashable, ends: set, length: str | None) -> dict:
    """Look twice as far until all of `ends` are found, and no further on a large map."""
    if site not in graph:
        return {}

    def travel(_: Hashable, __: Hashable, edge: dict) -> float:
        return edge.get(length, 1)

    cutoff = max([0, *(travel(site, *pair) for pair in graph[site].items())])
    near = {site: 0}
    while not ends <= near.keys():
        near = nx.single_source_dijkstra_path_length(graph, site, cutoff or None, travel)
        cutoff *= 2
    return near


def order_table(game: Game, orders: Sequence[Order], long_edges: bool) -> "pd.DataFrame":
    """Tabulate orders, with only the columns that the game needs."""
    import pandas as pd

    columns = ["step", "type", "from", "to", "amount", "arrives"]
    rows = [tuple(order) for order in orders]
    table = pd.DataFrame(rows, columns=columns, dtype=object)
    table = table.astype(dict.fromkeys(("step", "type", "arrives"), int))
    table = table.astype({"amount": int if game.whole else float})
    return table[columns[game.steps is None : 5 + long_edges]]


def with_type_names(game: Game, table: "pd.DataFrame") -> "pd.DataFrame":
    names = declared_names(game.robots)
    return table.assign(type=table["type"].map(dict(enumerate(names, 1)))) if names else table

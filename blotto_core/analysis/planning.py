"""Tables to act on: the moves that reach an allocation, and who is likely to win where."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..model import SIDES, Floats, Game, InputError, Result, Side, checks
from ..model.movement import movement_of
from ..model.overreach import out_of_reach
from ..model.payoffs import as_mix, lead_chances
from ..model.robots import declared_names
from ..runtime.budget import Budget
from ..runtime.highs import run_highs

if TYPE_CHECKING:
    import pandas as pd


def orders(game: Game, side: Side, allocation: ArrayLike) -> "pd.DataFrame":
    """Return the moves that take a side from its start to `allocation` with the least travel.

    The columns are `type`, `from`, `to` and `amount`; robots that stay have no row. A type is its
    name if the robots were given names, or else its number from 1. Travel is counted in edge
    lengths if every edge has one, and otherwise in edges.
    """
    table, names = numbered_orders(game, side, allocation), declared_names(game.robots)
    return table.assign(type=table["type"].map(dict(enumerate(names, 1)))) if names else table


def numbered_orders(game: Game, side: Side, allocation: ArrayLike) -> "pd.DataFrame":
    """Return `orders`, with every type as its number."""
    import pandas as pd

    mix = as_mix(game, allocation, checks.choice(side, "side", SIDES))
    if len(mix) > 1:
        raise InputError("orders are for one allocation: draw it from the mix first")
    if fault := out_of_reach(game, side, mix):
        raise InputError(fault)
    wanted = game.reach(side).network.nearest(mix.allocations[0])
    rows = [
        (kind + 1, game.sites[origin], game.sites[destination], amount)
        for kind in np.flatnonzero(wanted.sum(axis=1))
        for origin, destination, amount in _moves(game, side, int(kind), wanted[kind])
    ]
    table = pd.DataFrame(rows, columns=["type", "from", "to", "amount"], dtype=object)
    return table.astype({"type": int, "amount": int if game.whole else float})


def site_chances(result: Result) -> "pd.DataFrame":
    """Return each site's chance that red leads there, that it is tied, and that blue leads."""
    import pandas as pd

    red, blue = lead_chances(result.game, result.red, result.blue).T
    sites = pd.Series(result.game.sites, dtype=object)
    tie = np.maximum(1 - red - blue, 0)
    return pd.DataFrame({"site": sites, "red": red, "tie": tie, "blue": blue})


def _distances(graph: nx.Graph, site: Hashable, ends: set, length: str | None) -> dict:
    """Look twice as far until all of `ends` are found, and no further on a large map."""
    if site not in graph:
        return {}

    def travel(_: Hashable, __: Hashable, edge: dict) -> float:
        return edge.get(length, 1)

    cutoff, near = max([0, *(travel(site, *pair) for pair in graph[site].items())]), {site: 0}
    while not ends <= near.keys():
        near = nx.single_source_dijkstra_path_length(graph, site, cutoff or None, travel)
        cutoff *= 2
    return near


def _moves(game: Game, side: Side, kind: int, wanted: Floats) -> list[tuple[int, int, float]]:
    """Solve one type's transport problem. Its corner solutions are whole if the amounts are."""
    reach, graph = game.reach(side), movement_of(game.graph, game.movement, side, kind + 1).graph
    assert graph is not None
    start, measured = reach.start[kind], all(d is not None for *_, d in graph.edges(data="length"))
    arcs, travel, length = [], [], "length" if measured else None
    for origin in np.flatnonzero(start).tolist():
        site, ends = game.sites[origin], reach.network.destinations[kind][origin]
        near = _distances(graph, site, {game.sites[end] for end in ends}, length)
        for destination in ends:
            arcs.append((origin, destination))
            travel.append(near.get(game.sites[destination], 0))
    origins, destinations = np.array(arcs).T
    rows, columns = np.append(origins, len(start) + destinations), np.tile(np.arange(len(arcs)), 2)
    unit = 1 if game.whole else start.sum()
    amounts = np.append(start, wanted) / unit
    # Among equally short plans, the one in which fewest robots move wins.
    cost = np.array(travel) / (max(travel) or 1) + 1e-7 * (origins != destinations)
    matrix = sparse.csc_array((np.ones(len(rows)), (rows, columns)), (len(amounts), len(arcs)))
    limits = np.zeros(len(arcs)), np.full(len(arcs), np.inf)
    with Budget() as budget:
        highs = run_highs(cost, matrix, (amounts, amounts), limits, budget, {"presolve": "off"})
    if highs.getModelStatus().name != "kOptimal":
        raise RuntimeError(f"HiGHS failed on a transport problem: {highs.getModelStatus().name}")
    flows = np.round(highs.getSolution().col_value, 0 if game.whole else 13) * unit
    moving = (flows > 0) & (origins != destinations)
    return [(*arcs[arc], float(f"{flows[arc]:.12g}")) for arc in np.flatnonzero(moving)]

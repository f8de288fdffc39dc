"""A binary tree over the sites, joined with the moves into one graph."""

import numpy as np

from blotto_core.model import Floats, Ints
from blotto_core.model.network import ROUNDING

from ...compiled.circulation import indexed
from ...compiled.network import CompiledNetwork
from .grid import ranges
from .tightening import tighten


class Tree:
    """Robots flow from the sources to the sites, up the tree, and from its root back again.

    The arcs are, in order: one out of each tree node (the sites, then `merges`), one into each
    source, and the moves. `low` and `high` (types x arcs) are their tight limits, in robots.
    With a `fineness` above 1, the root's left child is the site that `last_site` describes.
    """

    def __init__(self, network: CompiledNetwork, merges: Ints, fineness: int = 1) -> None:
        arcs = network.arcs
        supply = network.supply
        self.network = network
        self.merges = merges
        self.fineness = fineness
        self.finer_site = int(merges[-1, 0]) if fineness > 1 else -1
        self.sites = len(merges) + 1
        self.nodes = 2 * len(merges) + 1
        hub = self.nodes
        sources = self.nodes + 1 + np.arange(supply.shape[1])
        parents = np.full(self.nodes, hub)
        parents[merges] = np.arange(self.sites, self.nodes)[:, None]
        tails = np.r_[: self.nodes, np.full(len(sources), hub), sources[arcs.source]]
        self.graph = indexed(tails, np.r_[parents, sources, arcs.site])
        self.totals = supply.sum(axis=1)
        everything = np.repeat(self.totals[:, None], self.nodes, axis=1)
        self.low = np.hstack([0 * everything, supply, 0 * supply[:, arcs.source]])
        self.high = np.hstack([everything, supply, supply[:, arcs.source]])
        if network.limited:
            self.low[:, : self.sites], self.high[:, : self.sites] = ranges(network)
        for kind in range(3):
            self.narrow(kind, self.low[kind], self.high[kind])

    def narrow(self, kind: int, low: Floats, high: Floats) -> bool:
        """Tighten one type's limits in place, and tell whether any allocation keeps them."""
        return tighten(self.graph, low, high, self.nodes, ROUNDING * self.totals[kind])

    def flows(self, allocation: Floats) -> Floats:
        """Return flows on all arcs (types x arcs) of a reachable allocation near the given one."""
        moves = self.network.flows(allocation)
        totals = np.zeros((3, self.nodes))
        totals[:, : self.sites] = self.network.arrivals(moves)
        for node, (left, right) in enumerate(self.merges, self.sites):
            totals[:, node] = totals[:, left] + totals[:, right]
        return np.hstack([totals, self.network.supply, moves])


def candidate_merges(network: CompiledNetwork, left_deep_count: int) -> list[Ints]:
    """Return trees whose subtrees few robots can both enter and avoid: a bushy one, then left-deep.

    A left-deep tree adds one site at a time, depth first. On a ring it hides just one flow from the
    convolution, so that branching on that flow restores every cut.

    The bushy tree makes no clear difference in a short proof. With ratios of 500, a long one takes
    over three times as long without it and the `roughness` of `GridFamily.finer`.
    """
    touches = np.zeros((network.sites, network.supply.shape[1]), np.int64)
    touches[network.arcs.site, network.arcs.source] = 1
    totals = network.supply.sum(axis=1, keepdims=True)
    weight = (network.supply / np.where(totals > 0, totals, 1)).sum(axis=0)
    degree = touches.sum(axis=0)
    sites = len(touches)
    adjacent = touches @ touches.T > 0

    def width(counts: Ints) -> Floats:
        return np.round((((counts > 0) & (counts < degree)) * weight).sum(axis=-1), 9)

    def bushy() -> Ints:
        counts = dict(enumerate(touches))
        merges = []
        for node in range(sites, 2 * sites - 1):
            names = list(counts)
            rows = np.array(list(counts.values()))
            widths = width(rows[:, None] + rows)
            np.fill_diagonal(widths, np.inf)
            a, b = np.unravel_index(widths.argmin(), widths.shape)
            counts[node] = counts.pop(names[a]) + counts.pop(names[b])
            merges.append([names[a], names[b]])
        return np.array(merges, np.int64).reshape(-1, 2)

    def left_deep(first: int) -> tuple[float, Ints]:
        order = [first]
        waiting = np.arange(sites) != first
        cost = 0.0
        while waiting.any():
            near = (adjacent[site] & waiting for site in reversed(order))
            options = np.flatnonzero(next((row for row in near if row.any()), waiting))
            widths = width(touches[order].sum(axis=0) + touches[options])
            order.append(int(options[widths.argmin()]))
            waiting[order[-1]] = False
            cost += widths.min() ** 3
        return cost, np.column_stack([order[1:], [first, *range(sites, 2 * sites - 2)]])

    if sites <= 3:
        return [bushy()]
    grown = sorted(map(left_deep, range(sites)), key=lambda pair: pair[0])
    return [bushy(), *(merges for _, merges in grown[:left_deep_count])]

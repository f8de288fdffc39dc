"""A side's allocations as circulations, so that any two differ by cycles in the residual graph.

Arc `site * types + kind` carries what a site holds of a type. The later arcs are the moves. What
leaves the last step flows into one node for each type, and the sources at the start keep their
supply because no arc feeds them.
"""

import functools

import numpy as np

from blotto_core.model import Floats

from ..compiled.circulation import ResidualGraph, indexed
from ..compiled.network import CompiledNetwork


class Circulation:
    def __init__(self, network: CompiledNetwork) -> None:
        self.network = network
        arcs = network.arcs
        sites = network.sites
        nodes = 1 + sites + network.supply.shape[1]  # of each type: the end, sites and sources
        present = network.supply + network.free > 0
        self.kinds, self.moves = np.nonzero(network.usable & present[:, arcs.source])
        each = nodes * np.arange(network.types)
        departures = np.where(network.onward < 0, 0, 1 + sites + network.onward)
        tails = np.add.outer(1 + np.arange(sites), each).ravel()
        heads = np.add.outer(departures, each).ravel()
        self._graph = indexed(
            np.r_[tails, each[self.kinds] + 1 + sites + arcs.source[self.moves]],
            np.r_[heads, each[self.kinds] + 1 + arcs.site[self.moves]],
        )

    def graph(self) -> ResidualGraph:
        """Return the graph, with room for one thread."""
        return self._graph.with_own_scratch()

    def rooms(self, allocations: Floats) -> Floats:
        """Return the room (count, halves) in the flows that lead to reachable allocations."""
        network = self.network
        flows = network.flows(allocations)
        held = network.arrivals(flows)
        limits = np.stack([network.most - held, held - network.least], axis=-1)
        carried = flows[:, self.kinds, self.moves]
        moves = np.stack([np.full_like(carried, np.inf), carried], axis=-1)
        parts = limits.swapaxes(1, 2), moves
        return np.hstack([part.reshape(len(flows), -1) for part in parts])

    def allocations(self, rooms: Floats) -> Floats:
        """Undo `rooms`."""
        least = self.network.least
        spare = rooms[:, 1 : 2 * least.size : 2]
        return least + spare.reshape(len(rooms), *least.T.shape).swapaxes(1, 2)


@functools.lru_cache(maxsize=16)  # red's and blue's, in several cases
def circulation_of(network: CompiledNetwork) -> Circulation:
    return Circulation(network)

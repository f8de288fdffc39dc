"""One side's moves over several steps, as a flow network on the map unrolled in time."""

import functools

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from blotto_core.model.checks import Floats, Ints
from blotto_core.model.flows import Arcs, workspace
from blotto_core.model.network import ROUNDING

from ..compiled.circulation import ResidualGraph, indexed, repair
from ..compiled.flows import compiled_route
from ..compiled.network import CompiledNetwork, Mobile
from .time_expanded_flows import Timetable, carry, spread


class TimeExpandedNetwork(CompiledNetwork):
    """A network whose sites are places (see `steps.py`), and whose sources are what robots leave.

    Only the sources at the start have a `supply`. The others send on what has arrived, and `free`
    is the most that this can be. `start` is the plan of staying put, whether or not that is lawful.

    Parameters
    ----------
    first : array (types, sites), where the robots are before the first step
    moves : array (2, arcs), in ascending order, of columns of `present` (see `passing.py`)
    usable : array (types, arcs)
    limits : array (2, types, sites), which hold after every step
    """

    def __init__(
        self, first: Floats, moves: Ints, usable: NDArray, whole: bool, limits: Floats
    ) -> None:
        self.types, width = first.shape
        self.totals = first.sum(axis=1)
        self.steps = int(moves.max()) // width
        self.sites = self.steps * width
        self.start = np.tile(first, self.steps)
        limits = np.tile(limits, self.steps)
        origins, sources = np.unique(moves[0], return_inverse=True)
        self.arcs = arcs = _indexed(sources, moves[1] - width, len(origins), self.sites)
        self.timetable = Timetable(arcs, origins, np.ascontiguousarray(usable), width)
        rows = np.ones(len(arcs.site)), arcs.incoming, arcs.first_in
        self.arrives = sparse.csr_array(rows, (self.sites, len(arcs.site)))
        self.stock(np.pad(first, ((0, 0), (0, self.sites)))[:, origins], whole, limits)

    def stock(self, supply: Floats, whole: bool, limits: Floats | None) -> None:
        """A single row of `supply` stands for all types, and may go wherever one of them may."""
        if len(supply) < len(usable := self.timetable.usable):
            self.timetable = self.timetable._replace(usable=np.array([usable.any(axis=0)]))
        self.supply = np.ascontiguousarray(supply)
        self.whole = whole
        present = self._present(self.supply)
        spread(self.timetable, self.supply, np.full((3, present.shape[1]), -1), present)
        self.free = present[:, self.timetable.origins]
        self.in_range = present[:, self.timetable.sites :].copy()
        self.garrisons = 0 * self.in_range
        self.confine(limits)

    @property
    def leaving(self) -> Floats:
        return self.supply

    @property
    def usable(self) -> NDArray[np.bool_]:
        return self.timetable.usable

    @property
    def onward(self) -> Ints:
        sources = np.full(self.timetable.sites + self.sites, -1)
        sources[self.timetable.origins] = np.arange(len(self.timetable.origins))
        return sources[self.timetable.sites :]

    @property
    def alike(self) -> bool:
        """Whether a type may take every arc out of the places that it can get to."""
        return bool((self.timetable.usable | (self.free == 0)[:, self.arcs.source]).all())

    @property
    def journeys(self) -> bool:
        """Whether any arc takes more than one step."""
        arcs, origins, _, width = self.timetable
        return bool((arcs.site // width > origins[arcs.source] // width).any())

    @functools.cached_property
    def mobile(self) -> Mobile:
        return Mobile(np.flatnonzero(self.in_range.any(axis=0)), None)

    def _present(self, supply: Floats) -> Floats:
        present = np.zeros((*supply.shape[:-1], self.timetable.sites + self.sites))
        present[..., self.timetable.origins] = supply
        return present

    def in_proportion(self, flows: Floats) -> Floats:
        return self._carried(flows, self.supply, self.whole)

    def rounded(self, flows: Floats, offsets: Floats) -> Floats:
        running = self.supply.cumsum(axis=1) + offsets[:, None, None]
        return self._carried(flows, np.diff(np.floor(running), prepend=0), True)

    def _carried(self, flows: Floats, supply: Floats, whole: bool) -> Floats:
        shape = len(flows), self.types
        flows = np.array(np.broadcast_to(flows, (*shape, flows.shape[2])), float, order="C")
        supply = np.broadcast_to(supply, (*shape, supply.shape[-1]))
        carry(self.timetable, whole, self._present(supply), flows)
        return flows

    def flows(self, allocations: Floats) -> Floats:
        wanted = allocations.reshape(-1, self.types, self.sites)
        wanted = np.clip(np.rint(wanted) if self.whole else wanted, self.least, self.most)
        flows = self.tidied(self._matched(wanted))
        return flows.reshape(*allocations.shape[:-1], flows.shape[2])

    def tidied(self, flows: Floats) -> Floats:
        """Return flows near these that lose no robot on the way, and keep to the limits."""
        flows = self.in_proportion(np.maximum(flows, 0))
        for row, kind in np.ndindex(flows.shape[:2]) if self.limited else ():
            self.comply(flows[row, kind], kind)
        return flows

    def first_missed(self, wanted: Floats, kind: int, dust: float) -> int:
        """Return the first place that a plan's earlier steps cannot supply with this type."""
        return int((wanted - self.arrivals(self._matched(wanted[None])[0]) > dust)[kind].argmax())

    def _matched(self, wanted: Floats) -> Floats:
        """Send what each place should hold to the later ones, as far as it goes."""
        arcs, origins, usable, width = self.timetable
        leaving = self.supply + np.pad(wanted, ((0, 0), (0, 0), (width, 0)))[..., origins]
        flows = np.zeros((len(wanted), self.types, len(arcs.site)))
        for kind, own in enumerate(usable):
            lanes = _indexed(arcs.source[own], arcs.site[own], len(origins), self.sites)
            spare = np.ascontiguousarray(leaving[:, kind] * (np.diff(lanes.first_out) > 0))
            part = np.zeros((len(wanted), len(lanes.site)))
            compiled_route(lanes, spare, wanted[:, kind, None].copy(), part, workspace(lanes))
            flows[:, kind, own] = part
        return flows

    def comply(self, flow: Floats, kind: int) -> int:
        """Reroute one type's flow to keep to the limits. Return a place where it fails, or -1."""
        held = self.arrives @ flow
        usable = self.timetable.usable[kind]
        width = self.timetable.sites
        least, most = self.limits[:, kind]
        most = np.r_[most, np.where(usable, np.inf, 0), np.full(width, np.inf)]
        least = np.pad(least, (0, len(most) - len(least)))
        carried = np.r_[held, flow, held[-width:]]
        graph = self._graph.with_own_scratch()
        graph.room[0::2] = most - carried
        graph.room[1::2] = carried - least
        tolerance = ROUNDING * self.totals[kind]
        failed = repair(graph, tolerance, tolerance / 16)  # many thin paths may add up to a miss
        # No move has a lower limit, so its backward room is its flow.
        flow[:] = np.maximum(graph.room[1::2][self.sites : -width], 0)
        return int(failed)

    @functools.cached_property
    def _graph(self) -> ResidualGraph:
        """Each place is an arc, from its arrivals to its departures. The last all lead to 0."""
        arcs, origins, _, width = self.timetable
        arrivals = 1 + np.arange(self.sites)
        departures = 1 + self.sites + np.arange(width + self.sites)
        tails = np.r_[arrivals, departures[origins[arcs.source]], departures[-width:]]
        heads = np.r_[departures[width:], arrivals[arcs.site], np.zeros(width, int)]
        return indexed(tails, heads)

    def scattered(self, count: int, rng: np.random.Generator, evenness: float = 1) -> Floats:
        allocations = np.zeros((count, self.types, self.sites))
        for part in self.batches(allocations):
            shares = rng.gamma(evenness, size=(len(part), self.types, len(self.arcs.site)))
            part[:] = self.arrivals(self.in_proportion(shares)) if len(part) else 0
        return self.lawful(allocations)

    def on(self, columns: Ints) -> "TimeExpandedNetwork":
        arcs, origins, usable, width = self.timetable
        kept = (width * np.arange(self.steps + 1)[:, None] + columns).ravel()
        moves = np.searchsorted(kept, [origins[arcs.source], width + arcs.site])
        return TimeExpandedNetwork(
            self.start[:, columns], moves, usable, self.whole, self.limits[..., columns]
        )


def timed_arcs(network: CompiledNetwork, kind: int) -> Ints:
    """List a type's moves (2, count). Columns run over the start, and then over each step."""
    if isinstance(network, TimeExpandedNetwork):
        arcs, origins, usable, width = network.timetable
        return np.array([origins[arcs.source], width + arcs.site])[:, usable[kind]]
    occupied = np.flatnonzero(network.start[kind]).tolist()
    ends = network.destinations[kind]
    moves = [(at, network.sites + end) for at in occupied for end in ends[at]]
    return np.array(moves, np.int64).reshape(-1, 2).T


def _indexed(sources: Ints, places: Ints, count: int, sites: int) -> Arcs:
    incoming = np.argsort(places, kind="stable")
    first_in = np.searchsorted(places[incoming], np.arange(sites + 1))
    return Arcs(sources, places, np.searchsorted(sources, np.arange(count + 1)), incoming, first_in)

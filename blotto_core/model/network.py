"""One side's moves as a flow network, whose flows form a transport polytope for each type."""

import copy
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .. import _moved
from .checks import Floats, Ints
from .flows import arcs_to, route, workspace

ROUNDING = 1e-14  # of a type's total: limits of 0.1 and 0.2 can be met with 0.3 robots
# Amounts to route times arcs, as each amount may search them all. With more, Python can take longer
# than loading the compiled code does.
_MOST_PLAIN_WORK = 200_000
_MOST_FLOWS = 250_000  # held at once: 2 MB, which stay in the processor's cache


class Network:
    """Robots flow from sources to sites. Those with the same destinations form one source.

    `by_site` keeps those of different sites apart.

    Attributes
    ----------
    start : array (types, sites)
    destinations : for each type and site, the sites that its robots can reach
    origins : for each source, its site; or -1, unless `by_site`
    whole : whether flows must be whole numbers
    supply, free : arrays (types, sources), of all robots and of those that have a choice
    totals : array (types,)
    arcs : the moves from sources to sites
    arrives : sparse array (sites, arcs), with a 1 where an arc ends
    limits : array (2, types, sites), of what each site must and may hold
    limited : whether any limit is set
    garrisons, in_range : arrays (types, sites)
        The robots that can go nowhere but to each site, and all that can reach it.
    least, most : the same, within the limits
    """

    steps = 1

    def __init__(
        self,
        start: Floats,
        destinations: Sequence[Sequence[tuple[int, ...]]],
        whole: bool,
        limits: Floats | None = None,
        by_site: bool = False,
    ) -> None:
        self.start = start
        self.destinations = destinations
        self.types, self.sites = start.shape
        self.totals = start.sum(axis=1)
        supplies: dict[tuple[int, tuple[int, ...]], Floats] = {}
        for kind, site in np.argwhere(start > 0):
            source = site if by_site else -1, destinations[kind][site]
            supplies.setdefault(source, np.zeros(self.types))[kind] += start[kind, site]
        supplies = supplies or {(-1, (0,)): np.zeros(self.types)}
        self.origins = [origin for origin, _ in supplies]
        self.arcs = arcs = arcs_to([ends for _, ends in supplies], self.sites)
        rows = np.ones(len(arcs.site)), arcs.incoming, arcs.first_in
        self.arrives = sparse.csr_array(rows, (self.sites, len(arcs.site)))
        self.stock(np.array(list(supplies.values())).T, whole, limits)

    def stock(self, supply: Floats, whole: bool, limits: Floats | None) -> None:
        """Set the supply, and what follows from it. This is for making a network."""
        self.supply = np.ascontiguousarray(supply)
        self.whole = whole
        self.free = self.supply * (np.diff(self.arcs.first_out) > 1)
        self.in_range = self.arrivals(self.supply[:, self.arcs.source])
        self.garrisons = self.arrivals((self.supply - self.free)[:, self.arcs.source])
        self.confine(limits)

    def confine(self, limits: Floats | None) -> None:
        none = np.broadcast_to([[[0]], [[np.inf]]], (2, *self.garrisons.shape))
        self.limits = none if limits is None else limits
        self.limited = limits is not None and bool((limits != none).any())
        self.least, self.most = (
            np.clip(held, *self.limits) for held in (self.garrisons, self.in_range)
        )

    def with_supply(self, supply: Floats, whole: bool, limits: Floats | None = None) -> Self:
        """Return these sources and arcs with other robots, which have no start."""
        other = copy.copy(self)
        other.stock(supply, whole, limits)
        other.types = len(supply)
        other.totals = supply.sum(axis=1)
        other.start = other.garrisons
        return other

    @property
    def leaving(self) -> Floats:
        """The robots (types, sources) that have a choice, where they start."""
        return self.free

    @property
    def usable(self) -> NDArray[np.bool_]:
        """Which arcs (types, arcs) each type may take, if its source has any."""
        return np.ones((self.types, len(self.arcs.site)), bool)

    @property
    def onward(self) -> Ints:
        """For each site, the source that sends on what arrives there; or -1, as in a last step."""
        return np.full(self.sites, -1)

    def batches(self, allocations: NDArray) -> list[NDArray]:
        """Split allocations (count, types, sites), so that the flows of each part stay small."""
        size = max(_MOST_FLOWS // (self.types * len(self.arcs.site)), 1)
        return np.split(allocations, range(size, len(allocations), size))

    def flows(self, allocations: Floats) -> Floats:
        """Return flows (..., types, arcs) to the nearest of allocations (..., types, sites)."""
        wanted = np.rint(allocations) if self.whole else allocations
        if not self.limited:
            return self.routed(wanted[..., None, :])
        wanted = np.clip(wanted, self.least, self.most)
        stages = np.broadcast_arrays(self.least, wanted - self.least, self.most - wanted)
        return self.routed(np.stack(stages, axis=-2))

    def routed(self, stages: Floats) -> Floats:
        """Return flows that serve stages (..., types, stages, sites) in turn, as far as they go."""
        wanted = np.array(stages.reshape(-1, *stages.shape[-2:]), float, order="C")
        supply = np.tile(self.supply, (len(wanted) // self.types, 1))
        flows = np.zeros((len(wanted), len(self.arcs.site)))
        self.router(wanted.size * len(self.arcs.site))(
            self.arcs, supply, wanted, flows, workspace(self.arcs)
        )
        return flows.reshape(*stages.shape[:-2], flows.shape[1])

    def router(self, work: int) -> Callable[..., None]:
        """Return the version of `route` for so much work."""
        return (work > _MOST_PLAIN_WORK and _moved.if_available("compiled_route")) or route

    def arrivals(self, flows: Floats) -> Floats:
        """Return the allocations (..., types, sites) that flows (..., types, arcs) produce."""
        amounts = self.arrives @ flows.reshape(-1, flows.shape[-1]).T
        return amounts.T.copy().reshape(*flows.shape[:-1], self.sites)

    def nearest(self, allocations: Floats) -> Floats:
        """Return reachable allocations that move as little of the given ones as possible."""
        parts = self.batches(allocations.reshape(-1, *self.start.shape))
        nearest = np.concatenate([self.arrivals(self.flows(part)) for part in parts])
        return nearest.reshape(allocations.shape)

    def lawful(self, allocations: Floats) -> Floats:
        """Bring allocations that the moves allow within the limits.

        If only upper limits are broken, no site loses a robot that it may hold.
        """
        return self.nearest(allocations) if self.limited and len(allocations) else allocations

    def scattered(self, count: int, rng: np.random.Generator, evenness: float = 1) -> Floats:
        """Split each source by a Dirichlet draw. An `evenness` below 1 favours the extremes."""
        arcs = self.arcs
        allocations = np.zeros((count, *self.start.shape))
        for kind, source in np.argwhere(self.supply > 0) if count else ():
            sites = arcs.site[arcs.first_out[source] : arcs.first_out[source + 1]]
            shares = rng.dirichlet(np.full(len(sites), evenness), count)
            supply = self.supply[kind, source]
            split = rng.multinomial(int(supply), shares) if self.whole else supply * shares
            allocations[:, kind, sites] += split
        return self.lawful(allocations)

    @property
    def holdings(self) -> float:
        """How many vectors of whole amounts the sites may hold, in all."""
        return float((self.most - self.least + 1).prod(axis=0).sum())

    @property
    def limits_beyond_garrisons(self) -> Floats:
        """The limits on the robots that have a choice.

        A limit that is just met may be out of their reach by the rounding of a large garrison,
        which beside their own number is no rounding. It then gives way by that much.
        """
        limits = np.maximum(self.limits - self.garrisons, 0)
        if self.whole or not (self.limited and self.garrisons.any()):
            return limits
        free = self.with_supply(self.free, False, limits)
        held = free.nearest(limits[0])
        return np.array([np.minimum(limits[0], held), np.maximum(limits[1], held)])

"""Compiled transport from sources to sites, by augmenting paths."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .checks import Floats, Ints


class Arcs(NamedTuple):
    """A bipartite network. Arc `a` leads from `source[a]` to `site[a]`."""

    source: Ints
    site: Ints
    first_out: Ints  # source s owns the arcs first_out[s]:first_out[s + 1]
    incoming: Ints  # the arcs again, ordered by site
    first_in: Ints  # site j receives by incoming[first_in[j]:first_in[j + 1]]
    between: NDArray[np.int32]  # the arc from each source to each site, or -1


@njit(cache=True, nogil=True)
def fill(
    arcs: Arcs, flow: Floats, spare: Floats, target: int, amount: float, dust: float, work: Ints
) -> tuple[float, int]:
    """Bring up to `amount` more to `target` from `spare` supply, keeping other sites as they are.

    `work` is scratch space from `workspace`. Amounts up to `dust` count as nothing.

    Returns what is still missing and a count c. If something is missing, the sites `work[0, :c]`
    are saturated: every source that can reach them already sends them everything.
    """
    queue, gives, takes = work[0], work[1], work[2]
    count = 0
    while amount > dust:
        queue[0], gives[target] = target, -2
        count, head, found = 1, 0, -1
        while head < count and found < 0:
            site = queue[head]
            head += 1
            for position in range(arcs.first_in[site], arcs.first_in[site + 1]):
                if spare[arcs.source[arcs.incoming[position]]] > dust:
                    found = arcs.incoming[position]
                    break
            if found >= 0:
                break
            for position in range(arcs.first_in[site], arcs.first_in[site + 1]):
                arc = arcs.incoming[position]
                source = arcs.source[arc]
                for other in range(arcs.first_out[source], arcs.first_out[source + 1]):
                    donor = arcs.site[other]
                    if gives[donor] == -1 and flow[other] > dust:
                        gives[donor], takes[donor] = other, arc
                        queue[count] = donor
                        count += 1
        if found >= 0:
            step, site = min(amount, spare[arcs.source[found]]), arcs.site[found]
            while site != target:
                step, site = min(step, flow[gives[site]]), arcs.site[takes[site]]
            spare[arcs.source[found]] -= step
            flow[found] += step
            site = arcs.site[found]
            while site != target:
                flow[gives[site]] -= step
                flow[takes[site]] += step
                site = arcs.site[takes[site]]
            amount -= step
        for index in range(count):
            gives[queue[index]] = -1
        if found < 0:
            return amount, count
    return 0.0, count


@njit(cache=True, nogil=True)
def workspace(arcs: Arcs) -> Ints:
    """Return scratch space for `fill`."""
    return np.full((3, len(arcs.first_in) - 1), -1)


@njit(cache=True, nogil=True)
def place_spare(arcs: Arcs, flow: Floats, spare: Floats) -> None:
    """Send what is left at each source along its busiest arc, so that no robot is lost."""
    for source in range(len(spare)):
        busiest = arcs.first_out[source]
        for arc in range(busiest, arcs.first_out[source + 1]):
            if flow[arc] > flow[busiest]:
                busiest = arc
        flow[busiest] += spare[source]


@njit(cache=True, nogil=True)
def route(arcs: Arcs, supply: Floats, wanted: Floats) -> Floats:
    """Return flows (types x arcs) of all `supply` whose arrivals come closest to `wanted`."""
    flows = np.zeros((len(supply), len(arcs.site)))
    work = workspace(arcs)
    for kind in range(len(supply)):
        spare = supply[kind].copy()
        dust = 1e-15 * spare.sum()
        for site in range(wanted.shape[1]):
            fill(arcs, flows[kind], spare, site, wanted[kind, site], dust, work)
        place_spare(arcs, flows[kind], spare)
    return flows


@njit(cache=True, nogil=True)
def arrivals(arcs: Arcs, flows: Floats) -> Floats:
    """Return the allocation (types x sites) that `flows` produce."""
    allocation = np.zeros((len(flows), len(arcs.first_in) - 1))
    for kind in range(len(flows)):
        for arc in range(len(arcs.site)):
            allocation[kind, arcs.site[arc]] += flows[kind, arc]
    return allocation

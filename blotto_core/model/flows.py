"""Compiled transport from sources to sites, by augmenting paths."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .checks import Floats, Ints
from .kernels import helper, kernel


class Arcs(NamedTuple):
    """A bipartite network. Arc `a` leads from `source[a]` to `site[a]`."""

    source: Ints
    site: Ints
    first_out: Ints  # source s owns the arcs first_out[s]:first_out[s + 1]
    incoming: Ints  # the arcs again, ordered by site
    first_in: Ints  # site j receives by incoming[first_in[j]:first_in[j + 1]]
    between: NDArray[np.int32]  # the arc from each source to each site, or -1


def arcs_to(destinations: list[tuple[int, ...]], sites: int) -> Arcs:
    """Index the arcs from each source to its destinations."""
    sizes = [len(ends) for ends in destinations]
    site = np.concatenate(destinations).astype(np.int64)
    source, incoming = np.repeat(np.arange(len(sizes)), sizes), np.argsort(site, kind="stable")
    between = np.full((len(sizes), sites), -1, np.int32)
    between[source, site] = np.arange(len(site))
    first_in = np.searchsorted(site[incoming], np.arange(sites + 1))
    return Arcs(source, site, np.cumsum([0, *sizes]), incoming, first_in, between)


@helper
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


def workspace(arcs: Arcs) -> Ints:
    """Return scratch space for `fill`."""
    return np.full((3, len(arcs.first_in) - 1), -1, np.int64)


@helper
def place_spare(arcs: Arcs, flow: Floats, spare: Floats) -> None:
    """Send what is left at each source along its busiest arc, so that no robot is lost."""
    for source in range(len(spare)):
        busiest = arcs.first_out[source]
        for arc in range(busiest, arcs.first_out[source + 1]):
            if flow[arc] > flow[busiest]:
                busiest = arc
        flow[busiest] += spare[source]


@kernel(_nrt=False)
def route(arcs: Arcs, spare: Floats, wanted: Floats, flows: Floats, work: Ints) -> None:
    """In each row, send all of `spare` along `flows`, to arrive as near `wanted` as it can."""
    for row in range(len(spare)):
        dust = 0.0
        for amount in spare[row]:
            dust += 1e-15 * amount
        for site in range(wanted.shape[1]):
            fill(arcs, flows[row], spare[row], site, wanted[row, site], dust, work)
        place_spare(arcs, flows[row], spare[row])

"""Laying out the networks of several steps, or of several starts."""

from collections.abc import Mapping

import numpy as np

from blotto_core.model import Floats, InputError, Ints, networks
from blotto_core.model.movement import Destinations
from blotto_core.model.networks import Mobility, network_of, stranded, too_many_moves

from ..compiled.network import CompiledNetwork, compiled_network
from .time_expanded import TimeExpandedNetwork

MOST_PLACES = 200_000  # a few hundred allocations of this size fill the memory of a solve


def networks_of(
    starts: Mapping[str, Floats], mobility: Mobility, steps: int
) -> list[CompiledNetwork]:
    """Return a network for each of a side's starts, which are keyed by what messages call them."""
    ends = mobility.destinations
    places = len(starts) * steps * len(ends[0])
    if places > MOST_PLACES:
        raise InputError(
            f"sites times steps times one side's cases may be {MOST_PLACES:,}, not {places:,}"
        )
    found = []
    left = np.full(mobility.robots.types, networks.MOST_MOVES)
    for who, start in starts.items():
        moves = [_moves(*each, steps, who) for each in zip(start, ends, left, strict=True)]
        left -= [own.shape[1] for own in moves]
        if steps == 1:
            found.append(compiled_network(network_of(who, start, mobility)))
            continue
        network = time_expanded(start, moves, steps, mobility.whole, mobility.limits)
        if network.limited:
            mobility.require_consistent(who)
            _require_feasible(who, network, mobility)
        found.append(network)
    return found


def _require_feasible(who: str, network: TimeExpandedNetwork, mobility: Mobility) -> None:
    """Refuse limits that no plan meets, and name a site and a step that show it."""
    least, most = network.limits
    for kind, flow in enumerate(network.flows(least)):
        place = network.comply(flow, kind)
        if place < 0:
            continue
        step, column = divmod(place, network.sites // network.steps)
        held = network.arrivals(flow)[place]
        cause = f"after step {step + 1} the moves and the limits"
        if held < least[kind, place]:
            must = f"must hold at least {least[kind, place]:.12g}"
            but = f"{cause} bring no more than {held:.12g} there"
        else:
            must = f"may hold at most {most[kind, place]:.12g}"
            but = f"{cause} leave {held:.12g} or more there"
        raise mobility.unmet(who, kind, [column], must, but)


def time_expanded(
    start: Floats, moves: list[Ints], steps: int, whole: bool, limits: Floats
) -> TimeExpandedNetwork:
    """Join the moves (2, count) of each type into one network."""
    sites = start.shape[1]
    size = (steps + 1) * sites
    keys = [origins * size + arrivals for origins, arrivals in moves]
    every = np.unique(np.concatenate(keys))
    if not len(every):  # a side without robots stays on the first site, so that no array is empty
        every = sites * np.arange(steps) * (size + 1) + sites
    usable = np.array([np.isin(every, own) for own in keys])
    return TimeExpandedNetwork(start, np.array(np.divmod(every, size)), usable, whole, limits)


def _moves(start: Floats, ends: Destinations, most: int, steps: int, who: str) -> Ints:
    """List one type's moves (2, count) from which it can go on to the last step.

    Each runs from one column to a later one, where the columns are the sites at the start, and
    then the sites after each step.
    """
    sites = len(start)
    found = [np.zeros((2, 0), np.int64)]
    count = 0
    present = np.zeros((steps + 1) * sites, bool)
    present[:sites] = start > 0
    for step in range(steps):
        rows = {}
        for site in np.flatnonzero(present[step * sites :][:sites]).tolist():
            journeys = ends.journeys(site) if step + 1 < steps else ()
            later = [(n - 1) * sites + end for end, n in journeys if step + n <= steps]
            rows[site] = sites + np.array([*ends[site], *later], np.int64)
            count += len(rows[site])
            if count > most:
                remedy = "shorten their range" + ", or take fewer steps" * (steps > 1)
                raise too_many_moves(who, remedy)
        if rows:
            origins = np.repeat(list(rows), [len(row) for row in rows.values()])
            found.append(step * sites + np.array([origins, np.concatenate(list(rows.values()))]))
            present[found[-1][1]] = True
    alive = np.arange(len(present)) >= steps * sites
    for origins, arrivals in reversed(found):
        alive[origins[alive[arrivals]]] = True
    for column in np.flatnonzero((start > 0) & ~alive[:sites]).tolist():
        reason = "no other site is in their range" if steps == 1 else f"no route has {steps} steps"
        raise stranded(who, ends.sites[column], reason)
    moves = np.hstack(found)
    return moves[:, alive[moves[1]]]

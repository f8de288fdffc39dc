"""Laying out where a start's robots can go, and saying why they cannot if that is so."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .checks import Floats, Infeasible, InputError, Ints
from .movement import Destinations
from .network import ROUNDING, Network
from .robots import Robots, titles

MOST_MOVES = 4_000_000  # for one side's type, as on a complete graph of 2,000 sites
_NAMED = 12  # sites in a message


class Mobility(NamedTuple):
    """How one side's robots may move."""

    destinations: Sequence[Destinations]  # by type
    limits: Floats  # what each site must and may hold (2, types, sites)
    robots: Robots
    whole: bool

    def unmet(self, who: str, kind: int, columns: Any, must: str, but: str) -> Infeasible:
        """Return the error for limits that these sites cannot meet."""
        sites = self.destinations[0].sites
        listed = ", ".join(repr(sites[column]) for column in columns[:_NAMED])
        listed += f" and {len(columns) - _NAMED:,} more" * (len(columns) > _NAMED)
        place = f"site {listed}" if len(columns) == 1 else f"sites {listed} together"
        which = f" of {titles(self.robots)[kind]}" * (self.robots.types > 1)
        return Infeasible(f"{who}'s limits cannot be met: {place} {must}{which}, but {but}")

    def require_consistent(self, who: str) -> None:
        least, most = self.limits
        for kind, column in np.argwhere(least > most):
            must = f"must hold at least {least[kind, column]:.12g}"
            but = f"may hold at most {most[kind, column]:.12g}"
            raise self.unmet(who, kind, [column], must, but)


def network_of(who: str, start: Floats, mobility: Mobility) -> Network:
    """Return the network of one move. `who` is what messages call the start."""
    for row, ends in zip(start, mobility.destinations, strict=True):
        count = 0
        for column in np.flatnonzero(row).tolist():
            count += len(ends[column])
            if count > MOST_MOVES:
                raise too_many_moves(who, "shorten their range")
            if not ends[column]:
                raise stranded(who, ends.sites[column], "no other site is in their range")
    network = Network(start, mobility.destinations, mobility.whole, mobility.limits)
    if network.limited:
        mobility.require_consistent(who)
        _require_feasible(who, network, mobility)
    return network


def too_many_moves(who: str, remedy: str) -> InputError:
    limit = f"the limit of {MOST_MOVES:,} moves"
    return InputError(f"{who}'s robots have more than {limit} from their sites: {remedy}")


def stranded(who: str, site: Any, reason: str) -> Infeasible:
    return Infeasible(
        f"{who}'s robots at site {site!r} have nowhere to go: {reason}, and staying is off"
    )


def _require_feasible(who: str, network: Network, mobility: Mobility) -> None:
    """Refuse limits that no allocation meets, and name a set of sites that shows it."""
    least, most = network.limits
    flows = network.flows(least)
    for kind, held in enumerate(network.arrivals(flows)):
        dust = ROUNDING * network.totals[kind]
        for limit, sign in ((least[kind], 1), (most[kind], -1)):
            missed = np.maximum(sign * (limit - held), 0)
            if missed.sum() <= dust:
                continue
            stuck = _sharing(network, flows[kind] > dust, int(missed.argmax()), sign > 0)
            wanted = f"{limit[stuck].sum():.12g}"
            there = f"{held[stuck].sum():.12g}"
            must = f"must hold at least {wanted}" if sign > 0 else f"may hold at most {wanted}"
            but = f"only {there} can get there" if sign > 0 else f"{there} can go nowhere else"
            raise mobility.unmet(who, kind, stuck, must, but)


def _sharing(network: Network, used: Any, site: int, short: bool) -> Ints:
    """Find the sites that could pass robots on to a site that is short, or else relieve it."""
    arcs = network.arcs
    shape = (network.sites, network.supply.shape[1])
    can, does = (
        sparse.csr_array((np.ones(each.sum()), (arcs.site[each], arcs.source[each])), shape)
        for each in (np.ones(len(used), bool), used)
    )
    links = sparse.csr_matrix(can @ does.T if short else does @ can.T)
    return np.sort(csgraph.breadth_first_order(links, site, return_predecessors=False))

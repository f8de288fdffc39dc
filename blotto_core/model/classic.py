"""The classic game: sites that are all joined, so that a side's total says where it can be."""

import numbers
from collections.abc import Mapping
from typing import Any

import networkx as nx

from . import checks
from .checks import InputError

MOST_SITES = 2000  # which have two million edges


def complete_graph(given: Mapping[Any, Any]) -> nx.Graph:
    """Read `{"complete": n}`: the sites 1 to n."""
    if list(given) != ["complete"]:
        raise InputError(f"graph must be a networkx graph or {{'complete': n}}, not {given!r:.60}")
    count = checks.integer(given["complete"], "the number of sites of a complete graph", 1)
    if count > MOST_SITES:
        raise InputError(f"a complete graph has at most {MOST_SITES:,} sites, not {count:,}")
    graph = nx.freeze(nx.complete_graph(range(1, count + 1)))
    graph.classic = True  # which neither a copy nor a view of it inherits
    return graph


def is_classic(graph: Any) -> bool:
    """Tell whether `complete_graph` made this one."""
    return getattr(graph, "classic", False)


def start_of(given: Any, side: str, graph: nx.Graph, stay: bool, own_moves: bool) -> Any:
    """Put a total on the first site, if it makes no difference where the robots start."""
    if not isinstance(given, numbers.Real):
        return given
    total, count = checks.non_negative(given, side), len(graph)
    if any(len(graph[site]) - graph.has_edge(site, site) < count - 1 for site in graph):
        reason = "not all sites are joined, as they are with `graph: {complete: 10}`"
    elif not stay or own_moves:
        reason = "staying is off" if not stay else "`movement` changes where its robots can go"
    else:
        return [total, *[0] * (count - 1)]
    raise InputError(
        f"{side} is the single number {total:.12g}: give an amount for each site, as a list or as "
        f"a mapping from site to amount. A total will not do, since {reason}"
    )

"""From any networkx graph to the plain one that a game keeps."""

import math
from collections.abc import Mapping
from typing import Any

import networkx as nx

from . import checks
from .checks import InputError
from .classic import is_classic

MOST_SITES = 20_000
COORDINATES = (("x", "y"), ("longitude", "latitude"), *((x, "lat") for x in ("lon", "lng", "long")))


def plain_graph(graph: Any, length: str = "length") -> nx.Graph:
    """Return a frozen copy with at most one edge a pair: the shortest.

    Of the attributes, sites keep their coordinates, as `pos`, and edges keep `length`.
    """
    if not isinstance(graph, nx.Graph):
        raise InputError(f"graph must be a networkx graph, not {type(graph).__name__}")
    if is_classic(graph):
        return graph
    require_few_sites(len(graph))
    plain = nx.DiGraph() if graph.is_directed() else nx.Graph()
    for site, attributes in graph.nodes(data=True):
        position = _position(attributes) if attributes else None
        plain.add_node(site, **({"pos": position} if position else {}))
    for origin, destination, given in graph.edges(data=length):
        if given is None:
            plain.add_edge(origin, destination)
            continue
        value = checks.non_negative(given, f"the length of edge {origin!r} to {destination!r}")
        parallel = plain.get_edge_data(origin, destination, {})
        plain.add_edge(origin, destination, length=min(value, parallel.get("length", math.inf)))
    return nx.freeze(plain)


def require_few_sites(count: int) -> None:
    if count > MOST_SITES:
        raise InputError(f"the map has {count:,} sites or more; the limit is {MOST_SITES:,}")


def _position(attributes: Mapping[Any, Any]) -> tuple[float, float] | None:
    """Find coordinates under their usual names. They only serve drawing, so odd ones are left."""
    named = {str(key).lower(): value for key, value in attributes.items()}
    if isinstance(named.get("graphics"), Mapping):  # as GML has them
        named = {**named["graphics"], **named}
    for pair in (named.get("pos"), *((named.get(x), named.get(y)) for x, y in COORDINATES)):
        try:
            x, y = (float(value) for value in checks.listed(pair, "pos")[:2])
        except (TypeError, ValueError, OverflowError):
            continue
        if math.isfinite(x) and math.isfinite(y):
            return x, y
    return None

"""The shortest way that a robot may take to each site in its range."""

from collections.abc import Hashable

import networkx as nx

from .movement import LENIENT, Movement


class Route(tuple[Hashable, ...]):
    """The sites on a way, with both of its ends."""

    def __str__(self) -> str:
        return " > ".join(map(str, self))


Ways = dict[Hashable, tuple[float, Route]]


class ShortestRoutes(dict[Hashable, Ways]):
    """`routes[origin][end]` is a distance and a route, found when first asked for.

    A distance is in edge lengths if every edge has one, and otherwise in edges.
    """

    def __init__(self, movement: Movement) -> None:
        assert movement.graph is not None
        self.graph: nx.Graph = movement.graph
        self.movement = movement
        self.measured = all(length is not None for *_, length in self.graph.edges(data="length"))

    def __missing__(self, origin: Hashable) -> Ways:
        ways: Ways = {origin: (0.0, Route([origin]))}
        if origin in self.graph:
            ways = self._by_speed(origin) if self.movement.speed else self._by_hops(ways)
        return self.setdefault(origin, ways)

    def _by_speed(self, origin: Hashable) -> Ways:
        limit = (self.movement.speed or 0) * LENIENT
        distances, paths = nx.single_source_dijkstra(self.graph, origin, None, limit, "length")
        return {end: (float(distance), Route(paths[end])) for end, distance in distances.items()}

    def _by_hops(self, ways: Ways) -> Ways:
        """Run so many rounds of Bellman and Ford's method: a shorter way may be out of range."""
        improved = dict(ways)
        for _ in range(min(self.movement.hops or 0, len(self.graph))):
            latest = improved
            improved = {}
            for site, (distance, route) in latest.items():
                for end, edge in self.graph[site].items():
                    further = distance + (edge["length"] if self.measured else 1)
                    if end not in ways or further < ways[end][0]:
                        ways[end] = improved[end] = further, Route([*route, end])
        return ways

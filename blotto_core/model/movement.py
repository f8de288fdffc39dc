"""How far robots get in a step, and along which edges."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx

from . import checks, type_names
from .checks import InputError
from .graphs import plain_graph
from .robots import Robots

LENIENT = 1 + 1e-12  # 0.1 + 0.2 is within a range of 0.3


class NoLength(InputError):
    """A range is given as a speed, but an edge has no length."""


@dataclass(frozen=True, kw_only=True)
class Movement:
    """An exception to the rule that a robot follows one edge of the game's graph.

    Parameters
    ----------
    side : "red" or "blue", optional
    robot_type : int or str, optional
        A name, or a number from 1. Without these two, the rule is for all sides and types.
    graph : networkx graph, optional
        Other edges among the game's sites.
    hops : int, optional
        The most edges that a robot follows in a step.
    speed : float, optional
        The greatest sum of edge lengths that it covers, in place of `hops`. In a game of several
        steps, a longer edge takes as many steps as it needs.
    """

    side: str | None = None
    robot_type: int | str | None = None
    graph: nx.Graph | None = None
    hops: int | None = None
    speed: float | None = None

    def __post_init__(self) -> None:
        if self.side is not None:
            checks.choice(self.side, "a movement's side", ("red", "blue"))
        if self.robot_type is not None and not isinstance(self.robot_type, str):
            kind = checks.integer(self.robot_type, "a movement's robot type", 1)
            object.__setattr__(self, "robot_type", kind)
        if self.hops is not None:
            object.__setattr__(self, "hops", checks.integer(self.hops, "hops"))
        if self.speed is not None:
            object.__setattr__(self, "speed", checks.positive(self.speed, "speed"))
        if self.hops is not None and self.speed is not None:
            raise InputError("a movement has either hops or speed, not both")


def fitted(rule: Movement, sites: Mapping[Hashable, int], robots: Robots, length: str) -> Movement:
    """Check a rule against a game, and return it with its type as a number and a plain graph."""
    if not isinstance(rule, Movement):
        raise InputError(f"movement must be a list of Movement, but holds {rule!r:.60}")
    if rule.robot_type is not None:
        row = type_names.position(rule.robot_type, robots.names, robots.types, "a movement")
        rule = replace(rule, robot_type=row + 1)
    if rule.graph is None:
        return rule
    graph = plain_graph(rule.graph, length)
    for site in graph:
        if site not in sites:
            raise InputError(f"a movement's graph has an unknown site: {site!r}")
    return replace(rule, graph=graph)


def movement_of(graph: nx.Graph, rules: Sequence[Movement], side: str, robot_type: int) -> Movement:
    """Return the edges and the range of one side's type. Later rules override earlier ones."""
    hops: int | None = 1
    speed = None
    for rule in rules:
        if rule.side in (None, side) and rule.robot_type in (None, robot_type):
            graph = graph if rule.graph is None else rule.graph
            if rule.hops is not None or rule.speed is not None:
                hops = rule.hops
                speed = rule.speed
    if speed is not None:
        for origin, destination, length in graph.edges(data="length"):
            if length is None:
                raise NoLength(
                    f"speed needs the length of every edge, and {origin!r} to {destination!r} "
                    "has none"
                )
    return Movement(graph=graph, hops=hops, speed=speed)


class Destinations(Sequence[tuple[int, ...]]):
    """For each column, those in its range. They are found when asked for, as most never are."""

    def __init__(self, movement: Movement, sites: tuple, column: Mapping, stay: bool) -> None:
        self.movement = movement
        self.sites = sites
        self.column = column
        self.stay = stay
        self.found: dict[int, tuple[int, ...]] = {}

    def __len__(self) -> int:
        return len(self.sites)

    def __getitem__(self, origin: Any) -> Any:
        if origin not in self.found:
            reached = destinations(self.movement, self.sites[origin], self.stay)
            self.found[origin] = tuple(sorted(self.column[site] for site in reached))
        return self.found[origin]

    def journeys(self, origin: int) -> list[tuple[int, int]]:
        """List the edges that are too long for one step: where each ends, and its steps."""
        graph = self.movement.graph
        speed = self.movement.speed
        site = self.sites[origin]
        if graph is None or speed is None or site not in graph:
            return []
        edges = ((end, edge["length"]) for end, edge in graph[site].items() if end != site)
        steps = ((self.column[end], math.ceil(size / (speed * LENIENT))) for end, size in edges)
        return [(end, count) for end, count in steps if count > 1]


def destinations(movement: Movement, site: Hashable, stay: bool) -> set[Hashable]:
    """Return the sites in range. Without `stay`, a robot's own site needs a loop edge."""
    graph = movement.graph
    assert graph is not None
    if site not in graph:
        reached = set()
    elif movement.speed is None:
        reached = set(nx.single_source_shortest_path_length(graph, site, movement.hops))
    else:
        limit = movement.speed * LENIENT
        reached = set(nx.single_source_dijkstra_path_length(graph, site, limit, "length"))
    return reached | {site} if stay or graph.has_edge(site, site) else reached - {site}

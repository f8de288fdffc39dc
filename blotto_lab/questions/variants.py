"""The games that a question compares: with other starts, or without an edge."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import networkx as nx

from blotto_core.model import Floats, Game, InputError, Side, checks, type_names
from blotto_core.model.game import cases_of
from blotto_core.model.movement import Movement, movement_of

Edge = tuple[Hashable, Hashable]


def column_of(game: Game, site: Any, what: str) -> int:
    if not isinstance(site, Hashable) or site not in game.column:
        raise InputError(f"{what} names an unknown site: {site!r:.60}")
    return game.column[site]


def columns_among(game: Game, among: Iterable[Hashable] | None) -> list[int]:
    """Return the columns of some sites, or of all, in the game's order."""
    if among is None:
        return list(range(len(game.sites)))
    if isinstance(among, str | bytes) or not isinstance(among, Iterable):
        raise InputError(f"among must be a list of sites, not {among!r:.60}")
    columns = sorted({column_of(game, site, "among") for site in among})
    if not columns:
        raise InputError("among must list at least one site")
    return columns


def rows_of(game: Game, robot_type: int | str | None) -> list[int]:
    """Return the row of one robot type, or those of all."""
    robots = game.robots
    if robot_type is None:
        return list(range(robots.types))
    return [type_names.position(robot_type, robots.names, robots.types, "the question")]


def with_starts(game: Game, side: Side, starts: Floats, **changes: Any) -> Game:
    """Undo `starts_of`, with other starts."""
    if not (cases := cases_of(game, side)):
        return game.replace(**{side: starts[0]}, **changes)
    moved = [case._replace(start=own) for case, own in zip(cases, starts, strict=True)]
    return game.replace(**{f"{side}_cases": moved}, **changes)


def without_limits(game: Game, side: Side) -> checks.FrozenDict:
    return checks.FrozenDict({who: own for who, own in game.limits.items() if who != side})


def movements_of(game: Game, side: Side) -> list[Movement]:
    """Return the edges and the range of each of the side's types."""
    kinds = range(1, game.robots.types + 1)
    return [movement_of(game.graph, game.movement, side, kind) for kind in kinds]


class Roads:
    """The edges that a side's types follow. If any is one-way, each direction is an edge."""

    def __init__(self, game: Game, side: Side) -> None:
        self.game = game
        self.side = side
        self.graphs: Sequence[Any] = [each.graph for each in movements_of(game, side)]
        if any(graph.is_directed() for graph in self.graphs):
            self.graphs = [graph.to_directed() for graph in self.graphs]

    @property
    def edges(self) -> list[Edge]:
        return list(nx.compose_all(self.graphs).edges)

    def closed(self, edge: Edge, near: Iterable[Hashable] | None = None) -> Game:
        """Return the game in which none of the side's robots may take an edge.

        Given all the sites that are `near` enough to be passed, it copies no more of a large map.
        """
        rules = list(self.game.movement)
        for kind, graph in enumerate(self.graphs, 1):
            if graph.has_edge(*edge):
                rest = graph.edge_subgraph([]).copy()
                rest.add_edges_from(graph.edges(near, data=True))
                rest.remove_edge(*edge)
                rules.append(Movement(side=self.side, robot_type=kind, graph=rest))
        return self.game.replace(movement=rules)

"""Sets of starts, and the game in which a side places its fleet within one in secret.

Whatever the side can do from one of those starts, it can do there, and the other side knows less.
So that game's value bounds theirs.
"""

import collections
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from blotto_core.model import Floats, Game, Side
from blotto_core.model.limits import FREE
from blotto_core.model.movement import Destinations, Movement

from ..games.steps import step_count
from .variants import movements_of


class Group(NamedTuple):
    """So many robots of one type, somewhere on these sites."""

    kind: int
    columns: tuple[int, ...]
    amount: float


@dataclass(frozen=True)
class Depot:
    """An extra site that is worth nothing. A group starts there, or passes it on a long edge."""

    group: int
    steps: int = 0  # of that edge


class Placements:
    def __init__(self, game: Game, side: Side) -> None:
        self.game = game
        self.side = side
        self.ends = [
            Destinations(movement, game.sites, game.column, game.stay)
            for movement in movements_of(game, side)
        ]

    def first_moves(self, kind: int, column: int) -> set[tuple[int, int]]:
        """Return where a robot can go from a site, with the steps that it takes."""
        ends = self.ends[kind]
        journeys = ends.journeys(column) if step_count(self.game) > 1 else []
        return {*((end, 1) for end in ends[column]), *journeys}

    def undominated(self, kind: int, columns: Sequence[int]) -> tuple[int, ...]:
        """Leave out each site whose moves another offers too. The start itself is never scored."""
        kept: list[int] = []
        offering: dict[tuple[int, int], list[int]] = collections.defaultdict(list)
        moves = {column: self.first_moves(kind, column) for column in columns}
        for column in sorted(columns, key=lambda column: -len(moves[column])):
            rivals = offering[min(moves[column])] if moves[column] else kept
            if not any(moves[column] <= moves[other] for other in rivals):
                kept.append(column)
                for move in moves[column]:
                    offering[move].append(column)
        return tuple(sorted(kept))

    def start(self, groups: Sequence[Group]) -> Floats:
        """Return the start of the groups that have only one site."""
        start = np.zeros(self.game.red.shape)
        for kind, columns, amount in groups:
            start[kind, columns[0]] += amount * (len(columns) == 1)
        return start

    def in_secret(self, groups: Sequence[Group]) -> Game:
        """Start each group that has a choice at a depot, with all the first moves of its sites."""
        game = self.game
        hidden = [group for group in groups if len(group.columns) > 1]
        rules = {kind: self._own_copy(kind) for kind, *_ in hidden}
        depots: list[Hashable] = list(map(Depot, range(len(hidden))))
        for number, group in enumerate(hidden):
            depots += self._join(rules[group.kind], number, group)
        graph = game.graph.copy()
        graph.add_nodes_from(depots)

        def padded(values: Any, default: float) -> Floats:
            return np.concatenate([values, np.full((*values.shape[:-1], len(depots)), default)], -1)

        start = padded(self.start(groups), 0)
        for number, group in enumerate(hidden):
            start[group.kind, len(game.sites) + number] = group.amount
        changes = {
            self.side: start,
            "weights": padded(game.weights, 0),
            "head_start": padded(game.head_start, 0),
            "movement": [*game.movement, *rules.values()],
            "limits": {
                side: {kind: padded(rows, FREE[kind]) for kind, rows in kinds.items()}
                for side, kinds in game.limits.items()
            },
        }
        if isinstance(game.threshold, np.ndarray):
            changes["threshold"] = padded(game.threshold, game.threshold.max())
        return game.replace(graph=graph, **changes)

    def _own_copy(self, kind: int) -> Movement:
        """Robots that never move get a range of one edge, so that they can leave their depot."""
        movement = self.ends[kind].movement
        graph = nx.DiGraph(movement.graph)
        if movement.hops == 0:
            graph = nx.DiGraph(list(nx.selfloop_edges(graph)))
        hops = None if movement.speed else movement.hops or 1
        return Movement(
            side=self.side, robot_type=kind + 1, graph=graph, hops=hops, speed=movement.speed
        )

    def _join(self, rule: Movement, number: int, group: Group) -> list[Hashable]:
        """Give a depot its edges, and return the further depots that long edges need."""
        sites = self.game.sites
        graph: Any = rule.graph
        depot = Depot(number)
        if not rule.speed:  # its first edge stands for the first edge from any of the sites
            own = [sites[column] for column in group.columns]
            near = [end for site in own if site in graph for end in graph[site]]
            graph.add_edges_from((depot, end) for end in near + own * self.game.stay)
            return []
        moves = set().union(*(self.first_moves(group.kind, n) for n in group.columns))
        halts = {steps: Depot(number, steps) for _, steps in sorted(moves) if steps > 1}
        for steps, halt in halts.items():
            graph.add_edge(depot, halt, length=(steps - 1) * rule.speed)
        for end, steps in sorted(moves):
            graph.add_edge(halts.get(steps, depot), sites[end], length=rule.speed)
        return list(halts.values())

"""A mix in whole numbers: weights for its chances, and a flow that loses no robot for each plan."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from blotto_core.model import SIDES, Floats, InputError, Ints, Side

from ..games.cases import starts_of
from ..games.mixes import HiddenMix, each_mix
from ..games.time_expanded import TimeExpandedNetwork
from .numbers import apportioned, common_denominator, exact
from .statement import Move, chances_of, moves_of
from .unrolled import Unrolled

_WEIGHTS = 10**12  # in all: rounding to them moves a bound far less than the solver's allowance
_FINEST = 1e-15  # of a fleet: floats know no more


def weights_of(chances: Floats) -> list[int]:
    return apportioned(_WEIGHTS, [round(chance * _WEIGHTS) for chance in chances.tolist()])


def denominator_for(unrolled: Unrolled, accuracy: float) -> int:
    """Return the number of parts of a robot at which the starts and limits are exact, and no
    rounded amount changes a share by more than `accuracy`."""
    game = unrolled.game
    if game.whole:
        return 1
    limits = [each for own in game.limits.values() for each in own.values()]
    given = np.unique(np.concatenate([*(starts_of(game, s) for s in SIDES), *limits], axis=None))
    denominator = common_denominator(map(exact, given[given < np.inf]))
    amounts = np.unique(np.concatenate([m.allocations for m in unrolled.mixes.values()], axis=None))
    allowed = max(accuracy / unrolled.rule.worths.max(), _FINEST * amounts[-1])
    while True:
        parts = amounts * float(denominator)
        if np.abs(parts - np.rint(parts)).max() <= allowed * denominator:
            return denominator
        denominator *= 10


def mix_of(unrolled: Unrolled, side: Side, denominator: int) -> list[dict[str, Any]]:
    """Return a certificate's `mix`."""
    mix = unrolled.mixes[side]
    if chances := chances_of(unrolled.game, side):
        shares = [int(chance * common_denominator(chances)) for chance in chances]
    else:
        assert isinstance(mix, HiddenMix)
        shares = weights_of(np.array([case.chance for case in mix.cases]))
    numbers = {move: number for number, move in enumerate(moves_of(unrolled.game, side))}
    plans = []
    cases = zip(unrolled.networks[side], each_mix(mix), shares, strict=True)
    for case, (network, own, share) in enumerate(cases):
        rounders = [
            _Rounder(network, kind, denominator, unrolled.columns, numbers)
            for kind in range(network.types)
        ]
        flows = itertools.chain.from_iterable(map(network.flows, network.batches(own.allocations)))
        for weight, flow in zip(weights_of(own.probabilities), flows, strict=True):
            if weight * share:
                entries = (each.entries(row) for each, row in zip(rounders, flow, strict=True))
                plans.append(
                    {"case": case, "weight": weight * share, "flow": [*itertools.chain(*entries)]}
                )
    return plans


class _Rounder:
    """Makes one type's flows exact. Nodes are the network's columns: the start's, then places."""

    def __init__(
        self,
        network: TimeExpandedNetwork,
        kind: int,
        denominator: int,
        columns: Ints,
        numbers: dict[Move, int],
    ) -> None:
        arcs, origins, usable, width = network.timetable
        self.denominator = denominator
        self.usable = usable[kind] & (network.free[kind, arcs.source] > 0)
        self.origins = origins[arcs.source[self.usable]].tolist()
        self.ends = (width + arcs.site[self.usable]).tolist()
        self.last = network.sites  # the first node of the last step
        self.start = self._counted(network.start[kind, :width], 0)
        self.least = self._counted(network.limits[0, kind], width)
        self.most = self._counted(network.limits[1, kind], width) if network.limited else {}
        self.limited = network.limited
        self.leaving: dict[int, list[int]] = {}
        self.moves = []
        for arc, (origin, end) in enumerate(zip(self.origins, self.ends, strict=True)):
            self.leaving.setdefault(origin, []).append(arc)
            played, site = divmod(origin, width)
            arrives, goal = divmod(end, width)
            move = kind, int(columns[site]), int(columns[goal]), arrives - played
            self.moves.append((played + 1, numbers[move]))

    def _counted(self, amounts: Floats, first: int) -> dict[int, int]:
        exactly = {n: int(exact(n) * self.denominator) for n in set(amounts.tolist()) - {math.inf}}
        return {node: exactly[n] for node, n in enumerate(amounts.tolist(), first) if n in exactly}

    def entries(self, flow: Floats) -> Iterator[list[int]]:
        """Send on all that each node holds, split as nearly as can be like the given flow."""
        sent = [int(n) for n in np.rint(flow[self.usable] * float(self.denominator)).tolist()]
        held = Counter(self.start)
        for node, arcs in self.leaving.items():
            given = [sent[arc] for arc in arcs]
            parts = apportioned(held[node], given if any(given) else [1, *given[1:]])
            for arc, part in zip(arcs, parts, strict=True):
                sent[arc] = part
                held[self.ends[arc]] += part
        if self.limited and any(held[node] != self._lawful(node, held) for node in self.least):
            sent = self._repaired(sent, held)
        return ([*move, amount] for move, amount in zip(self.moves, sent, strict=True) if amount)

    def _lawful(self, node: int, held: Counter[int]) -> int:
        return max(self.least[node], min(held[node], self.most.get(node, held[node])))

    def _repaired(self, sent: list[int], held: Counter[int]) -> list[int]:
        """Undo what rounding put beyond a limit, by the least flow in the residual network."""
        graph = nx.DiGraph()
        pairs = [(("out", a), ("in", b)) for a, b in zip(self.origins, self.ends, strict=True)]
        for (origin, end), amount in zip(pairs, sent, strict=True):
            graph.add_edge(origin, end, weight=1)
            graph.add_edge(end, origin, weight=1, capacity=amount)
        for node, least in self.least.items():
            lawful = self._lawful(node, held)
            room = {"capacity": self.most[node] - lawful} if node in self.most else {}
            graph.add_node(("in", node), demand=lawful - held[node])
            graph.add_node(("out", node), demand=held[node] - lawful)
            graph.add_edge(("in", node), ("out", node), **room)
            graph.add_edge(("out", node), ("in", node), capacity=lawful - least)
            if node >= self.last:
                graph.add_edges_from([(("out", node), "end"), ("end", ("out", node))], weight=1)
        try:
            _, change = nx.network_simplex(graph)
        except nx.NetworkXUnfeasible:
            raise InputError(
                "the limits can be met only within rounding, and so not in exact arithmetic: "
                "give them and the starts as short decimals"
            ) from None
        return [n + change[a][b] - change[b][a] for (a, b), n in zip(pairs, sent, strict=True)]

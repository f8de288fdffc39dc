"""Branch and bound on one lattice, for the constraints that the tree or the lattice misses.

Every reachable allocation lies in some node's region, and has a rounding to that node's lattice
which keeps the node's limits and whose tables sum to at least its payoff. So the greatest bound of
any node bounds the best response, however the branches were chosen and whenever they stop.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...checks import Floats, Ints
from .circulation import best_cut, settle, tighten
from .convolution import maximise
from .grid import outwards, snapping_error
from .tables import Table, shifted
from .tree import Tree

_HEAP_BYTES = 100e6


class Part(NamedTuple):
    """What a node knows about one robot type. Each array has an entry for each arc."""

    least: Floats  # the region, in robots
    most: Floats
    anchor: Floats  # a circulation on which the lattice is centred
    low: Floats  # the limits on lattice points, in steps from the anchor
    high: Floats


Node = tuple[Part, ...]


class Step(NamedTuple):
    """The state of the search after one more node."""

    bound: float
    floor: float  # the bound will not fall below this on this lattice
    allocation: Floats  # the node's maximiser, which may be out of reach
    work: float


class Branching:
    """The search on the lattice with sides `steps`, whose site tables start from zero robots."""

    def __init__(self, tree: Tree, steps: Floats, budget: Budget) -> None:
        self.tree, self.steps, self.budget = tree, steps, budget
        parts = [
            self._part(kind, tree.low[kind], tree.high[kind], 0 * tree.low[kind])
            for kind in range(3)
        ]
        self.root: Node = tuple(part for part in parts if part is not None)
        self.low, self.high = self._limits(self.root)
        self._work = 0.0

    def run(self, tables: list[Table], weight: float) -> Iterator[Step]:
        """Evaluate nodes, greatest bound first, until the greatest cannot be lowered."""
        precision = float(np.finfo(tables[0].values.dtype).eps)
        error = 4 * len(tables) * precision * weight + snapping_error(self.tree, weight)
        order = itertools.count()
        heap = [(-math.inf, next(order), self.root)]
        most = _HEAP_BYTES / (1000 + 40 * self.tree.low.shape[1])
        floor = -math.inf
        while heap and -heap[0][0] > floor and len(heap) < most:
            inherited, _, node = heapq.heappop(heap)
            self._work = 0.0
            value, totals = self._maximise(node, tables)
            bound = min(value + error, -inherited)
            anchors = np.array([part.anchor[: self.tree.nodes] for part in node])
            point = anchors + totals * self.steps[:, None]
            children = self._cut(node, totals) or self._move_lattice(node, point)
            for child in children:
                heapq.heappush(heap, (-bound, next(order), child))
            if not children:
                floor = max(floor, bound)
            greatest = max(floor, -heap[0][0] if heap else floor)
            yield Step(greatest, floor, point[:, : self.tree.sites], self._work)

    def _part(self, kind: int, least: Floats, most: Floats, anchor: Floats) -> Part | None:
        low, high = outwards(least, most, anchor, self.steps[kind])
        return self._tightened(Part(least, most, anchor, low, high))

    def _tightened(self, part: Part) -> Part | None:
        feasible = tighten(self.tree.network, part.low, part.high, self.tree.nodes, 1e-9)
        return part if feasible else None

    def _limits(self, node: Node) -> tuple[Ints, Ints]:
        count = self.tree.nodes
        low, high = [part.low[:count] for part in node], [part.high[:count] for part in node]
        return np.array(low, np.int64), np.array(high, np.int64)

    def _maximise(self, node: Node, tables: list[Table]) -> tuple[float, Ints]:
        low, high = self._limits(node)
        moved = []
        for site, table in enumerate(tables):
            position = np.array([part.anchor[site] for part in node]) / self.steps
            if position.any():
                table = _recentred(table, position, low[:, site], high[:, site])
                self._work += 2e-4 + 1.5e-8 * table.values.size
            moved.append(table)
        value, totals, work = maximise(moved, self.tree.merges, low, high, self.budget)
        self._work += work + 2e-4
        return value, totals

    def _cut(self, node: Node, totals: Ints) -> list[Node]:
        """Split the lattice points, if the maximiser breaks a cut by a whole step."""
        tree, shortfalls = self.tree, []
        for part, wanted in zip(node, totals, strict=True):
            low, high = part.low.copy(), part.high.copy()
            low[: tree.sites] = high[: tree.sites] = wanted[: tree.sites]
            shortfalls.append(settle(tree.network, low, high, 0 * low, 1e-9))
        kind = int(np.argmax(shortfalls))
        if not shortfalls[kind]:
            return []
        part = node[kind]
        arc, value = best_cut(tree.network, part.low, part.high, totals[kind].astype(np.float64))
        self._work += 1e-7 * tree.nodes**2 * len(part.low)
        below = part._replace(low=part.low.copy(), high=_with(part.high, arc, value))
        above = part._replace(low=_with(part.low, arc, value + 1), high=part.high.copy())
        return _children(node, kind, [self._tightened(below), self._tightened(above)])

    def _move_lattice(self, node: Node, point: Floats) -> list[Node]:
        """Split the region, if the maximiser is out of reach by a fraction of a step.

        That happens where a face of the reachable set runs between lattice points. The part of the
        region near the maximiser gets a lattice with a point on that face.
        """
        tree = self.tree
        nearest = tree.flows(np.maximum(point[:, : tree.sites], 0))
        misses = np.abs(nearest[:, : tree.nodes] - point).max(axis=1) / self.steps
        for kind in np.argsort(-misses):
            part, step = node[kind], self.steps[kind]
            if misses[kind] < 0.02:
                break
            # Allocations with a rounding among this node's points are within a step of them.
            least = np.maximum(part.least, part.anchor + (part.low - 1) * step)
            most = np.minimum(part.most, part.anchor + (part.high + 1) * step)
            if not part.anchor.any():
                regions = [(least, most, nearest[kind])]
            else:
                apart = np.clip(part.anchor, least, most) - np.clip(nearest[kind], least, most)
                arc = int(np.abs(apart[: tree.nodes]).argmax())
                if abs(apart[arc]) < 1.5 * step:
                    continue
                middle = np.clip(nearest[kind], least, most)[arc] + apart[arc] / 2
                anchors = (nearest[kind], part.anchor)[:: 1 if apart[arc] > 0 else -1]
                regions = [
                    (least.copy(), _with(most, arc, middle), anchors[0]),
                    (_with(least, arc, middle), most.copy(), anchors[1]),
                ]
            kept = [region for region in regions if tree.narrow(kind, *region[:2])]
            return _children(node, kind, [self._part(kind, *region) for region in kept])
        return []


def _with(values: Floats, index: int, value: float) -> Floats:
    changed = values.copy()
    changed[index] = value
    return changed


def _children(node: Node, kind: int, parts: list[Part | None]) -> list[Node]:
    return [(*node[:kind], part, *node[kind + 1 :]) for part in parts if part is not None]


def _recentred(table: Table, position: Floats, low: Ints, high: Ints) -> Table:
    """Return the part of `table` from `low` to `high` on the lattice whose zero is `position`."""
    whole = np.floor(position + 1e-11).astype(np.int64)
    offsets = np.where(position - whole > 1e-11, position - whole, 0)
    last = table.low + table.values.shape - 1
    begin = np.clip(low + whole - 1, table.low, last)
    moved = shifted(table.within(begin, np.clip(high + whole + 2, table.low, last)), offsets)
    return Table(moved.values, moved.low - whole)

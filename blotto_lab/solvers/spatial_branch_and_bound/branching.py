"""Branch and bound over regions and grids, greatest bound first.

A node has a part for each robot type. Every reachable allocation has a node that answers for it,
and that node's best sum of tables is at least its payoff. So the greatest bound of any node bounds
the best response, however the branches were chosen and whenever the search stops.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from blotto_core.model import Floats, Ints

from ...compiled.circulation import shortfall
from .. import costs
from ..overestimators.boxes import SNAP
from . import last_site, parts
from .convolution import expected_work, maximise
from .grid import Divisions, outwards
from .last_site import maximise_finely
from .parts import Part
from .table_cache import TableCache, TableRequest
from .tightening import WHOLE_TOLERANCE, best_cut
from .tree import Tree

_HEAP_BYTES = 150e6
_NODE_BYTES = 2000  # of an open node, beside its arcs
_ARC_BYTES = 50  # in an open node
_MOST_POINTS = 15e6  # in one node's tables; with their padded copies, about 200 MB
_MOST_WORK = 60  # on one node
# A node reports after so much work on its tables. The two sides' proofs go forward in equal slices,
# so one would stand idle while the other worked through a dear node.
_REPORTING = 0.02
_CHEAP = 0.001  # a node with less work is refined before anything else is tried
_LARGE = 0.04  # a node is halved before it is refined, if its convolutions would take more work
_WIDE = 48  # or span more cells
_REPEATED = 1.25  # unless its halves would take this many times its work
_LAST_AXIS = 0.6  # of its width counts in halving: it runs along the vectors, which must stay long
# Refining also comes first if this share of the overestimate exceeds the gain out of reach. On G3
# the bound then stays 0.023 above search, in place of 0.033.
_OVERESTIMATE = 0.2
_ANCHORED_SITES = 5  # with more, there are too many faces to give each a grid
_NEAR_FACE = 0.02  # of a spacing: a smaller miss gains too little to be worth another grid

Node = tuple[Part, ...]
# Each child comes with its maximiser, if that is known. None means that a rule does not apply.
Children = list[tuple[Node, Floats | None]] | None


class Progress(NamedTuple):
    """The state of the search after one more node, or part of one."""

    bound: float
    allocation: Floats | None  # a finished node's maximiser, which may be out of reach
    work: float


class _OpenNode(NamedTuple):
    """An entry of the heap. The greatest bound comes first, and among equals the newest."""

    negated_bound: float
    negated_number: int
    node: Node
    totals: Floats | None  # its maximiser, if that is known

    @property
    def bound(self) -> float:
        return -self.negated_bound


def root(tree: Tree, cache: TableCache, divisions: Divisions) -> Node:
    """Return the node that answers for every allocation."""
    spacings = cache.grids.spacings(divisions)
    return tuple(parts.root_part(tree, kind, divisions[kind], spacings[kind]) for kind in range(3))


def work_on(tree: Tree, node: Node) -> float:
    """Estimate the work of a node's convolutions; infinite if they would not fit in memory."""
    low, high = _box(tree, node)
    points = (high - low + 1.0).prod(axis=0)
    finer = points[tree.finer_site] * (tree.fineness**3 - 1)
    if points.sum() + finer > _MOST_POINTS:
        return math.inf
    return float(expected_work(tree.merges, low, high).sum() + costs.LAST_SITE_ENTRY * finer)


def branch(
    tree: Tree, cache: TableCache, start: Node, incumbent: Callable[[], float]
) -> Iterator[Progress]:
    """Evaluate nodes until the one of greatest bound cannot be divided, or memory is used up.

    `incumbent` gives the best reachable payoff known. It steers the search and bounds nothing.
    """
    arcs = tree.low.shape[1]
    order = itertools.count()
    closed = -math.inf
    heap = [_OpenNode(-math.inf, 0, start, None)]
    most_nodes = _HEAP_BYTES / (_NODE_BYTES + _ARC_BYTES * arcs)
    while heap and heap[0].bound > closed and len(heap) < most_nodes:
        negated, _, node, totals = heapq.heappop(heap)
        bound = -negated
        work = costs.BRANCH_NODE
        cache.work = 0.0
        anchors = np.array([part.anchor[: tree.nodes] for part in node])
        if totals is None:
            requests = _requests(tree, cache, node, anchors)
            for _ in itertools.chain(*map(cache.making, requests)):
                if cache.work > _REPORTING and bound < math.inf:
                    yield Progress(bound, None, cache.work)
                    cache.work = 0.0
            value, totals, cost = _best_sum(tree, cache, node, requests)
            bound = min(bound, value)
            work = work + cost + cache.work
        point = anchors + totals * np.array([[part.spacing] for part in node])
        children: Children = [(node, totals)]  # it waits again, unless it is still the greatest
        if not heap or bound >= heap[0].bound:
            # The bound is too high by the overestimate, and by the maximiser's gain out of reach.
            earned = cache.problem.score(point[:, : tree.sites])
            rules = [_restore_cut] * (tree.fineness == 1) + [_shift_grid, _refine]
            if (
                _OVERESTIMATE * (bound - earned) > earned - incumbent()
                or work_on(tree, node) < _CHEAP
            ):
                rules.insert(0, rules.pop())
            tried = (rule(tree, cache, node, totals, point) for rule in rules)
            children = next((children for children in tried if children is not None), None)
            work += costs.BRANCH_TIGHTENING * tree.nodes * arcs * min(arcs, 4 * tree.nodes)
            closed = max(closed, bound) if children is None else closed
        for child, known in children or []:
            heapq.heappush(heap, _OpenNode(-bound, -1 - next(order), child, known))
        yield Progress(max(closed, heap[0].bound if heap else bound), point[:, : tree.sites], work)


def _requests(tree: Tree, cache: TableCache, node: Node, anchors: Floats) -> list[TableRequest]:
    """List the tables that a node needs."""
    low, high = _box(tree, node)
    divisions = tuple(part.divisions for part in node)
    return [
        _finer_request(tree, cache, node)
        if site == tree.finer_site
        else cache.request(site, divisions, anchors[:, site], low[:, site], high[:, site])
        for site in range(tree.sites)
    ]


def _best_sum(
    tree: Tree, cache: TableCache, node: Node, requests: list[TableRequest]
) -> tuple[float, Floats, float]:
    """Return the node's bound, the totals that attain it, and the work of the convolutions."""
    low, high = _box(tree, node)
    divisions = tuple(part.divisions for part in node)
    tables = [cache.table(request) for request in requests]
    # Allow for the rounded sums, and for each arc's snapping on tables of bounded range.
    roundings = 4 * tree.sites
    if tree.fineness == 1:
        value, on_grid, work = maximise(tables, tree.merges, low, high, cache.budget)
        totals = on_grid.astype(np.float64)
    else:
        value, totals, work = maximise_finely(
            tables, tree.fineness, tree.merges, low, high, cache.budget
        )
        roundings += last_site.ROUNDINGS
    error = roundings * float(np.finfo(tables[0].values.dtype).eps)
    error += 0 if cache.grids.is_exact(divisions) else 3 * tree.low.shape[1] * SNAP * 16
    return value + error * cache.problem.rule.total_weight, totals, work


def _finer_request(tree: Tree, cache: TableCache, node: Node) -> TableRequest:
    """Ask for the last site where its box meets what it can hold."""
    site = tree.finer_site
    low, high = (tree.fineness * ends[:, site] for ends in _box(tree, node))
    divisions = tuple(tree.fineness * part.divisions for part in node)
    zero = np.array([part.anchor[site] for part in node])
    spacings = cache.grids.spacings(divisions)
    held = outwards(cache.least[site] - zero, cache.most[site] - zero, spacings)
    low, high = np.clip([low, high], *held).astype(np.int64)
    return cache.request(site, divisions, zero, low, high)


def _restore_cut(
    tree: Tree, cache: TableCache, node: Node, totals: Floats, point: Floats
) -> Children:
    """Branch if the maximiser breaks, by whole spacings, a cut that the tree does not see."""
    shortfalls = [_shortfall(tree, part, totals[part.kind]) for part in node]
    if not any(shortfalls):
        return None
    part = node[int(np.argmax(shortfalls))]
    arc, value = best_cut(tree.graph, part.low, part.high, totals[part.kind])
    # Splitting the region is preferred where it does as well: unlike a cut, it outlasts refining.
    # On G3 the bound then stays 0.023 above search, in place of 0.034.
    options = [parts.split(tree, part, arc, at) for at in (value, value + 1)]
    options = [
        *(two for two in options if _both_smaller(tree, two, part)),
        parts.cut(tree, part, arc, value),
    ]
    children = [_inheriting(tree, _replacing(node, halves), totals) or [] for halves in options]
    return min(children, key=lambda pairs: sum(known is not None for _, known in pairs))


def _both_smaller(tree: Tree, halves: list[Part], part: Part) -> bool:
    def room(each: Part) -> float:
        return float((each.high - each.low)[: tree.nodes].sum())

    return len(halves) == 2 and all(room(half) < room(part) for half in halves)


def _shift_grid(
    tree: Tree, cache: TableCache, node: Node, totals: Floats, point: Floats
) -> Children:
    """Branch if the maximiser lies just beyond a face that runs between grid points.

    On three sites with real starts, the bound stays up to 0.0013 above search, and 0.046 without.
    """
    if tree.sites > _ANCHORED_SITES or cache.grids.whole:
        return None
    nearest = tree.flows(np.maximum(point[:, : tree.sites], 0))
    misses = np.abs(nearest[:, : tree.nodes] - point).max(axis=1) / [part.spacing for part in node]
    for kind in np.argsort(-misses)[: np.count_nonzero(misses > _NEAR_FACE)]:
        moved = parts.anchored(tree, node[kind], nearest[kind])
        if moved is not None:
            return [(child, None) for child in _regridded(tree, node, {kind: moved})]
    return None


def _refine(tree: Tree, cache: TableCache, node: Node, totals: Floats, point: Floats) -> Children:
    """Move to a finer grid. A large node is split first, since one half may not need that."""
    divisions = tuple(part.divisions for part in node)
    roughness = np.zeros(3)
    if cache.grids.steep:
        nudges = np.vstack([np.diag([part.spacing for part in node]), np.zeros(3)])
        around = cache.problem.scores(point[:, : tree.sites] + nudges[:, :, None])
        roughness = around[:3] - around[3]
    finer = cache.grids.finer(divisions, roughness, tree.fineness)
    if finer is None:
        return None
    halved = _halved(tree, node, np.divide(finer, divisions))
    if halved:
        return _inheriting(tree, halved, totals)
    refined = _regridded(
        tree,
        node,
        {
            kind: parts.refined(tree, node[kind], count, cache.grids.spacing(kind, count))
            for kind, count in enumerate(finer)
            if count != divisions[kind]
        },
    )
    if any(work_on(tree, child) > _MOST_WORK for child in refined):
        return None
    return [(child, None) for child in refined]


def _halved(tree: Tree, node: Node, growth: Floats) -> list[Node]:
    """Split the widest axis of the dearest convolution, unless that would mostly repeat work."""
    low, high = _box(tree, node)
    works = expected_work(tree.merges, low, high)
    arcs = tree.merges[works.argmax()] if len(works) else np.arange(tree.sites)
    widths = (high - low)[:, arcs] * growth[:, None]
    if works.sum() * growth.prod() ** 2 < _LARGE and widths[growth > 1].max() < _WIDE:
        return []
    widths[2] *= _LAST_AXIS
    kind, position = np.unravel_index(widths.argmax(), widths.shape)
    arc = int(arcs[position])
    if high[kind, arc] - low[kind, arc] < 2:
        return []
    middle = (low[kind, arc] + high[kind, arc]) // 2
    halves = _replacing(node, parts.split(tree, node[kind], arc, middle))
    allowed = _REPEATED * works.sum() if len(works) > 1 else math.inf
    return halves if sum(work_on(tree, half) for half in halves) <= allowed else []


def _shortfall(tree: Tree, part: Part, totals: Floats) -> float:
    low = part.low.copy()
    high = part.high.copy()
    low[: tree.sites] = high[: tree.sites] = totals[: tree.sites]
    return shortfall(tree.graph, low, high, WHOLE_TOLERANCE)


def _box(tree: Tree, node: Node) -> tuple[Ints, Ints]:
    low = np.array([part.low[: tree.nodes] for part in node], np.int64)
    return low, np.array([part.high[: tree.nodes] for part in node], np.int64)


def _replacing(node: Node, replacements: list[Part]) -> list[Node]:
    return [(*node[: part.kind], part, *node[part.kind + 1 :]) for part in replacements]


def _regridded(tree: Tree, node: Node, moved: Mapping[int, list[Part]]) -> list[Node]:
    """Return the nodes in which some types' parts have moved to other grids."""
    options = [
        moved[part.kind] if part.kind in moved else parts.reopened(tree, part) for part in node
    ]
    return list(itertools.product(*options))


def _inheriting(tree: Tree, nodes: list[Node], totals: Floats) -> Children:
    """A child on the same grid that still holds the maximiser needs no new convolution."""
    boxes = [_box(tree, node) for node in nodes]
    holds = [((low <= totals) & (totals <= high)).all() for low, high in boxes]
    return [(node, totals if held else None) for node, held in zip(nodes, holds, strict=True)]

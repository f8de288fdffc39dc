"""Depth-first branch and bound (Land and Doig, 1960) over what each site holds, heaviest first.

A node carries a running total for each opposing allocation, to which `relaxation` adds the most
that the other sites could. It also carries a flow, so it visits reachable allocations alone: with
the earlier amounts fixed, the feasible ones for the next form a range, and a cycle leads from each
to the next.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints

from ..compiled.circulation import ResidualGraph, augment
from ..compiled.kernels import helper, inlined, kernel
from ..compiled.simd import is_raised
from ..runtime.budget import Budget
from ..solvers import costs
from ..solvers.local_search.moves import State, uniform
from .cycles import circulation_of
from .problem import MatchProblem
from .relaxation import Relaxation, relaxation_of
from .symmetry import Blocks, equal_sites, kept_by
from .terms import Terms, add, add_to, precisely, roughly, slot_of

_LEAVES = 64  # are handed back at once, to be scored exactly and to raise the cutoff
_MOST_COMPARED = 1e7  # pairs of amounts, to find those that gain nothing


class _Levels(NamedTuple):
    order: Ints  # the site of each
    follows: NDArray  # whether it is equal to the site before, and so may hold no less
    useless: NDArray  # by the robots beyond the least: one fewer does as well. It may be empty.
    least: Ints  # sites x types, as is
    most: Ints
    amount_work: float  # of moving the flow to the next amount
    bound_work: float


class _Path(NamedTuple):
    """Where a search stands. Its depth counts an amount for each level and type."""

    cursor: Ints  # the depth, and whether its amount is yet to be tried for the first time
    held: Ints  # sites x types
    totals: NDArray  # by level, against each opposing allocation: of the sites before
    left: Ints  # by level: the robots that the relaxation may still place
    leaves: Ints  # that passed the cutoff
    # For a sample of the tree. All three are by level.
    weights: Floats  # how many nodes of the whole tree the one on the path stands for
    kept: Floats  # the sum of that over all nodes that passed the cutoff
    work: Floats  # and the work that all the tried ones stand for


def _branching_order(problem: MatchProblem, blocks: Blocks) -> Ints:
    """List the sites where there is a choice: by step, the heaviest first, equal ones together."""
    network = problem.total.network
    weights = problem.total.rule.weights
    leader = np.arange(network.sites)
    for block in blocks:
        leader[block] = block[0]
    step = np.arange(network.sites) // (network.sites // network.steps)
    by_step = np.bincount(step, weights)
    order = np.lexsort((leader, -weights, step, -by_step[step]))
    return order[(network.most - network.least).max(axis=0)[order] > 0]


class SearchTree:
    """What all searches of one problem share."""

    def __init__(self, problem: MatchProblem, terms: Terms, budget: Budget) -> None:
        self.problem = problem
        self.terms = terms
        total = problem.total
        network = total.network
        blocks = kept_by(equal_sites(total.rule, [network]), total.theirs, total.probabilities)
        order = _branching_order(problem, blocks)
        before = {later: site for b in blocks for site, later in itertools.pairwise(b)}
        follows = [before.get(site) == order[n - 1] and n > 0 for n, site in enumerate(order)]
        arcs = network.sites + len(network.arcs.site)
        self.levels = _Levels(
            order=order,
            follows=np.array(follows),
            useless=_useless(problem, order),
            least=terms.rows.least,
            most=np.array(network.most.T, np.int64, order="C"),
            amount_work=costs.MATCH_AMOUNT + costs.MATCH_AMOUNT_ARC * arcs,
            bound_work=costs.MATCH_BOUND + costs.MATCH_BOUND_PAIR * len(total.theirs),
        )
        self.relaxation = relaxation_of(problem, terms, order, budget)


def _useless(problem: MatchProblem, order: Ints) -> NDArray[np.bool_]:
    """Mark amounts that earn what one robot fewer does, if the last site can take any spare."""
    network = problem.total.network
    rule = problem.total.rule
    last = order[-1]
    spare = int(network.totals[0] - network.least.sum())
    one_source = network.steps == 1 and network.supply.shape == (1, 1)
    rivals = problem.total.marginals()
    affordable = spare * len(rivals.chances) <= _MOST_COMPARED
    if not (one_source and affordable and network.most[0, last] - network.least[0, last] >= spare):
        return np.zeros((0, 0), bool)
    useless = np.zeros((len(order), spare + 1), bool)
    for level, site in enumerate(order[:-1]):
        amounts = network.least[0, site] + np.arange(spare + 1.0)
        terms = rule.at([site]).matrix(amounts[:, None, None], rivals.at(site)[0][:, :, None])
        useless[level, 1:] = (terms[1:] == terms[:-1]).all(axis=1)
    return useless


class Descent:
    """One search of a tree, which can be resumed.

    With a finite `sample`, it drops nodes at random so that about so many are kept at each level
    and scale, and the rest stand for them (Purdom, 1978). That proves nothing, but shows the cost.
    """

    def __init__(self, tree: SearchTree, start: Floats, sample: float = math.inf) -> None:
        self.tree = tree
        self.sample = sample
        rows, odds = tree.terms
        levels = len(tree.levels.order)
        circulation = circulation_of(tree.problem.total.network)
        self.graph = circulation.graph()
        [self.graph.room[:]] = circulation.rooms(start[None])
        self.path = _Path(
            cursor=np.array([0, 1]),
            held=rows.least.copy(),
            totals=np.tile(odds.start, (levels + 1, 1)),
            left=np.full(levels + 1, tree.relaxation.fresh[0]),
            leaves=np.empty((_LEAVES, *rows.least.shape), np.int64),
            weights=np.ones(levels + 1),
            kept=np.zeros(levels),
            work=np.zeros(levels),
        )
        self.state = np.zeros(1, np.uint64)
        fixed = np.setdiff1d(np.arange(len(rows.least)), tree.levels.order)
        _add_fixed(tree.terms, fixed, self.path.totals[0])

    @property
    def finished(self) -> bool:
        return bool(self.path.cursor[0] < 0)

    @property
    def whole_work(self) -> float:
        """The work of the tree so far, or that for which the sample stands."""
        return float(self.path.work.sum())

    def advance(self, cutoff: float, work: float, budget: Budget) -> tuple[Floats, float]:
        """Go on for about so much work. Return the allocations that may earn more than `cutoff`,
        and the work done."""
        tree = self.tree
        problem = tree.problem
        filled = int(tree.terms.rows.filled[0])
        stairs = cutoff - problem.payoff.least
        given = tree.terms, tree.relaxation, tree.levels, self.graph, self.path
        leaves, work = _descend(*given, stairs, work, self.sample, self.state, budget.flag)
        filling = (tree.terms.rows.filled[0] - filled) * len(problem.total.theirs)
        filling *= costs.MATCH_TERM * problem.total.rule.relative_cost
        return self.path.leaves[:leaves].swapaxes(1, 2).astype(float), work + filling


@kernel(_nrt=False)
def _add_fixed(terms: Terms, sites: Ints, totals: NDArray) -> None:
    rows, odds = terms
    for site in sites:
        add_to(totals, rows.rows[slot_of(rows, odds.probabilities, site, rows.least[site])])


@kernel(_nrt=False)
def _descend(
    terms: Terms,
    relaxation: Relaxation,
    levels: _Levels,
    graph: ResidualGraph,
    path: _Path,
    cutoff: float,
    effort: float,
    sample: float,
    state: State,
    flag: NDArray,
) -> tuple[int, float]:
    """Return the count of leaves, and the work."""
    rows, odds = terms
    held = path.held
    types = held.shape[1]
    depth = path.cursor[0]
    entering = path.cursor[1] > 0
    leaves = 0
    work = 0.0
    while depth >= 0 and leaves < len(path.leaves) and work < effort and not is_raised(flag):
        level, kind = divmod(depth, types)
        site = levels.order[level]
        moved = _next_amount(graph, levels, held, site, kind, entering)
        entering = False
        work += levels.amount_work
        path.work[level] += levels.amount_work * path.weights[level]
        if not moved:
            depth -= 1
            continue
        if _is_redundant(levels, held, level, kind):
            continue
        if kind + 1 < types:
            depth += 1
            entering = True
            continue
        work += levels.bound_work
        path.work[level] += levels.bound_work * path.weights[level]
        left = relaxation.fresh[level + 1]
        if left < 0:
            left = path.left[level]
            for each in range(types):
                left -= relaxation.counted * (held[site, each] - levels.least[site, each])
        totals = path.totals[level]
        row = rows.rows[slot_of(rows, odds.probabilities, site, held[site])]
        later = relaxation.best[level + 1, left]
        bound = roughly(odds, totals, row, later)
        if cutoff < bound <= cutoff + odds.excess:
            bound = precisely(odds, totals, row, later)
        if bound <= cutoff or not _is_sampled(path, level, sample, state):
            continue
        if level + 1 == len(levels.order):
            for site in range(len(held)):
                for each in range(types):
                    path.leaves[leaves, site, each] = held[site, each]
            leaves += 1
            continue
        add(totals, row, path.totals[level + 1])
        path.left[level + 1] = left
        depth += 1
        entering = True
    path.cursor[0] = depth
    path.cursor[1] = entering
    return leaves, work


@helper
def _next_amount(
    graph: ResidualGraph, levels: _Levels, held: Ints, site: int, kind: int, entering: bool
) -> bool:
    """Fix an amount at its least, or raise it by one. If it cannot rise, free it and say so."""
    room = graph.room
    up = 2 * (site * held.shape[1] + kind)
    down = up + 1
    if entering:
        spare = room[down]
        room[up] = 0
        room[down] = 0
        lowered = augment(graph, room, down, spare, 0.5, 0.5)
        held[site, kind] = levels.least[site, kind] + int(spare - lowered)
        return True
    if held[site, kind] < levels.most[site, kind] and augment(graph, room, up, 1.0, 0.5, 0.5):
        held[site, kind] += 1
        return True
    room[up] = levels.most[site, kind] - held[site, kind]
    room[down] = held[site, kind] - levels.least[site, kind]
    return False


@inlined
def _is_redundant(levels: _Levels, held: Ints, level: int, kind: int) -> bool:
    """Tell whether another branch does as well: by symmetry, or with a robot fewer here."""
    site = levels.order[level]
    if len(levels.useless) and levels.useless[level, held[site, 0] - levels.least[site, 0]]:
        return True
    if levels.follows[level]:
        before = held[levels.order[level - 1]]
        for each in range(kind + 1):
            if held[site, each] != before[each]:
                return held[site, each] < before[each]
    return False


@inlined
def _is_sampled(path: _Path, level: int, sample: float, state: State) -> bool:
    """Play Russian roulette with a node that stands for too few."""
    weight = path.weights[level]
    path.kept[level] += weight
    path.weights[level + 1] = max(weight, path.kept[level] / sample)
    return path.weights[level + 1] == weight or uniform(state) * path.weights[level + 1] < weight

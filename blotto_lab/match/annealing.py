"""Search for a best response, by simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).

A move sends robots round a cycle of the residual graph, which a random walk finds. So it keeps to
any map, limits and steps.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints

from ..compiled.circulation import ResidualGraph
from ..compiled.kernels import helper, kernel
from ..compiled.simd import is_raised
from ..runtime.budget import Budget
from ..solvers import costs
from ..solvers.local_search.climbing import Found
from ..solvers.local_search.moves import State, between, uniform
from .cycles import circulation_of
from .problem import MatchProblem
from .terms import Terms, add_to, roughly, slot_of, take_from

# In one run, for each amount that is not fixed. Many short runs find as much as a few long ones,
# and give the restricted game more strategies.
_MOVES_A_CHOICE = 20
_MOST_WORK = 0.05  # of a run, or a large game would have time for few rounds
# The first temperature, as a share of the sampling error of a payoff against this mix, for each
# choice. Runs then end a tenth higher than with none.
_HEAT = 2.0
_TRIES = 2  # of amounts on a short cycle, which share the work of taking its sites off the totals
# Against a short mix on a large map, nearly all moves leave the payoff as it is. Those are judged
# by the mean total, at a temperature of a site's weight over this, which leads off such plateaus.
# To let it sway other moves too would double the time of the last digits.
_GUIDE = 20.0


class _Walk(NamedTuple):
    """Room for a random walk, and for the cycle that ends it."""

    halves: Ints  # in the order in which it took them
    left_at: Ints  # by node: how far the walk had come when it left there, or -1
    changes: Ints  # those of the cycle's halves that change what a site holds


class _Run(NamedTuple):
    """One start's annealing."""

    held: Ints  # sites x types
    totals: NDArray  # against each opposing allocation
    rest: NDArray  # those without the sites that a move changes
    nothing: NDArray  # a row of zeros
    best: Floats  # the room of the best flow so far
    choices: Ints  # the sites' arcs whose amounts are not fixed
    moves: int
    heat: float
    guide: float


def anneal(
    problem: MatchProblem,
    terms: Terms,
    starts: Floats,
    rng: np.random.Generator,
    budget: Budget,
    length: float = 1.0,
) -> Found:
    """Improve each of `starts`, which must be reachable."""
    network = problem.total.network
    choices = np.flatnonzero((network.most > network.least).T)
    if not len(choices):
        return problem.ranked(starts)
    circulation = circulation_of(network)
    graph = circulation.graph()
    count = len(problem.total.theirs)
    each_move = costs.MATCH_MOVE + costs.MATCH_MOVE_PAIR * count * network.steps
    moves = int(length * min(_MOVES_A_CHOICE * len(choices), _MOST_WORK / each_move)) + 1
    nodes = len(graph.queue)
    walk = _Walk(np.empty(nodes + 1, np.int64), np.full(nodes, -1), np.empty(nodes, np.int64))
    totals, rest, nothing = np.zeros((3, count), terms.odds.start.dtype)
    run = _Run(
        held=terms.rows.least.copy(),
        totals=totals,
        rest=rest,
        nothing=nothing,
        best=np.empty(len(graph.room)),
        choices=choices,
        moves=moves,
        heat=_HEAT * float(np.sqrt(np.square(problem.total.probabilities).sum())) / len(choices),
        guide=_GUIDE / float(terms.rows.weights.mean()),
    )
    state = rng.integers(2**63, size=1, dtype=np.uint64)
    filled = int(terms.rows.filled[0])
    found = []
    for part in network.batches(starts):
        rooms = circulation.rooms(part)
        _anneal(terms, graph, walk, run, rooms, state, budget.flag)
        budget.check()
        found.append(circulation.allocations(rooms))
    filling = (terms.rows.filled[0] - filled) * count * problem.total.rule.relative_cost
    work = len(starts) * moves * each_move + costs.MATCH_TERM * filling
    return problem.ranked(np.concatenate(found), work)


@kernel(_nrt=False)
def _anneal(
    terms: Terms,
    graph: ResidualGraph,
    walk: _Walk,
    run: _Run,
    rooms: Floats,
    state: State,
    flag: NDArray,
) -> None:
    """Replace each of `rooms` by the best that its run meets."""
    rows, odds = terms
    held = run.held
    types = held.shape[1]
    for room in rooms:
        _copy(odds.start, run.totals)
        for site in range(len(held)):
            for kind in range(types):
                held[site, kind] = rows.least[site, kind] + room[2 * (site * types + kind) + 1]
            slot = slot_of(rows, odds.probabilities, site, held[site])
            add_to(run.totals, rows.rows[slot])
        value = roughly(odds, run.totals, run.nothing, run.nothing)
        best = value
        _copy(room, run.best)
        for move in range(run.moves):
            if is_raised(flag):
                return
            begin, end = _cycle(graph, walk, room, run.choices, state)
            if begin == end:
                continue
            cycle = walk.halves[begin:end]
            capacity = np.inf
            count = 0
            for half in cycle:
                capacity = min(capacity, room[half])
                if half < 2 * held.size:
                    walk.changes[count] = half
                    count += 1
            amount = _draw_amount(capacity, state)
            if count:
                changes = walk.changes[:count]
                heat = run.heat * (1 - move / run.moves) ** 2
                amount, earned = _try(terms, run, changes, capacity, value, heat, state)
                value = earned if amount else value
            for half in cycle:
                room[half] -= amount
                room[half ^ 1] += amount
            if value >= best:
                best = value
                _copy(room, run.best)
        _copy(run.best, room)


@helper
def _cycle(
    graph: ResidualGraph, walk: _Walk, room: Floats, choices: Ints, state: State
) -> tuple[int, int]:
    """Walk until a node comes again. Return where in `halves` the cycle begins and ends.

    It is empty if the walk ends where it can only turn back.
    """
    half = 2 * choices[between(state, 0, len(choices))] + between(state, 0, 2)
    half = half if room[half] > 0 else half ^ 1
    length = 0
    while half >= 0 and walk.left_at[graph.ends[half]] < 0:
        walk.left_at[graph.ends[half]] = length
        walk.halves[length] = half
        length += 1
        half = _onward(graph, room, half, state)
    node = graph.ends[walk.halves[length - 1] ^ 1]
    begin = length if walk.left_at[node] < 0 else walk.left_at[node]
    for taken in walk.halves[:length]:
        walk.left_at[graph.ends[taken]] = -1
    return begin, length


@helper
def _onward(graph: ResidualGraph, room: Floats, half: int, state: State) -> int:
    """Return a random half with room that follows this one, or -1."""
    node = graph.ends[half ^ 1]
    first = graph.first[node]
    end = graph.first[node + 1]
    position = between(state, first, end)
    for _ in range(first, end):
        onward = graph.halves[position]
        if room[onward] > 0 and onward != half ^ 1:
            return onward
        position = position + 1 if position + 1 < end else first
    return -1


@helper
def _try(
    terms: Terms,
    run: _Run,
    changes: Ints,
    capacity: float,
    value: float,
    heat: float,
    state: State,
) -> tuple[int, float]:
    """Send amounts round a cycle, until Metropolis's rule accepts one. Return it or 0, and its
    value."""
    rows, odds = terms
    held = run.held
    types = held.shape[1]
    _copy(run.totals, run.rest)
    luck = np.log(1 - uniform(state))
    lost = 0.0
    for half in changes:
        site = (half >> 1) // types
        slot = slot_of(rows, odds.probabilities, site, held[site])
        take_from(run.rest, rows.rows[slot])
        lost += rows.means[slot]
    for _ in range(min(_TRIES, int(capacity)) if len(changes) <= 2 else 1):
        amount = _draw_amount(capacity, state)
        _shift(held, changes, amount)
        last = run.nothing
        before = run.nothing
        gained = -lost
        for number, half in enumerate(changes):
            site = (half >> 1) // types
            slot = slot_of(rows, odds.probabilities, site, held[site])
            gained += rows.means[slot]
            if number >= 2:
                add_to(run.rest, before)
            before = last
            last = rows.rows[slot]
        earned = roughly(odds, run.rest, before, last)
        gain = run.guide * gained if earned == value else (earned - value) / heat
        if gain >= luck:
            _copy(run.rest, run.totals)
            add_to(run.totals, before)
            add_to(run.totals, last)
            return amount, earned
        _shift(held, changes, -amount)
    return 0, 0.0


@helper
def _draw_amount(capacity: float, state: State) -> int:
    """Draw from 1 to `capacity`, with each order of magnitude as likely as another."""
    return int(min((capacity + 1) ** uniform(state), capacity))


@helper
def _shift(held: Ints, changes: Ints, amount: int) -> None:
    for half in changes:
        site, kind = divmod(half >> 1, held.shape[1])
        held[site, kind] += -amount if half & 1 else amount


@helper
def _copy(source: NDArray, target: NDArray) -> None:
    for k in range(len(target)):
        target[k] = source[k]

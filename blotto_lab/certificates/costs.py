"""How many seconds the checker will take. On a Xeon at 2.8 GHz, it takes up to half less.

They only choose among reasons, and are counted rather than timed so that a result always gives the
same certificate.
"""

import math

import numpy as np
from scipy import special

from blotto_core.model import Floats, Game, Mix
from blotto_core.model.battle_order import Ordered

from ..games.steps import step_weights
from ..games.time_expanded import TimeExpandedNetwork
from ..solvers.curves import site_curves
from .unrolled import UnrolledProblem

_FLOW_ENTRY = 2.5e-5  # to round, write and check the flows, for each amount in a mix
_PAYOFF = 2e-5  # one force at one place
_RIVAL = 4e-7  # and for each opposing force there
_PIECE = 1.5e-7  # and for each piece of the curve
_FRACTION = 2.5e-6  # an operation on fractions
_DUEL = 9  # such operations
_PAIR = 2e-7  # of entries in a convolution
_KEY = 2e-6  # of a convolution's box
_PLAN = 3e-5  # to list one
_PLAN_PLACE = 2e-6  # and to score it, for each place
_ROBOTS = 50  # make a formation twice as dear, in time and in memory
_TERM = 4e-8  # of a total in the match, if it is a whole number
_JUDGED = 2.5e-7  # such a total
_POSITION = 5e-4  # to find a policy's mix there, and to check it
_REPLY = 1.5e-6  # to one move of that mix
_OUTCOME = 1e-5  # of a watched step
_OUTCOME_SITE = 1e-6


def of_mix(mix: Mix) -> float:
    return _FLOW_ENTRY * np.count_nonzero(mix.allocations)


def _payoffs(problem: UnrolledProblem, counts: Floats) -> float:
    """Price so many payoffs at each place."""
    rule = problem.rule
    bends = rule.contest.bends(rule.widths)
    each = _RIVAL + (_PIECE * (len(bends[1]) - 1) if bends else _FRACTION)
    if isinstance(rule.robots, Ordered):
        each += _FRACTION * _DUEL * (len(rule.robots.duels) + 1)
    return float(counts @ (_PAYOFF + each * np.diff(problem.marginals().first)))


def of_curves(problem: UnrolledProblem) -> float:
    network = problem.network
    if network.whole and network.types == 1:
        return _payoffs(problem, network.most[0] - network.least[0] + 1)
    return _payoffs(problem, np.diff(site_curves(problem).first))


def of_grid(problem: UnrolledProblem, spacings: Floats) -> float:
    network = problem.network
    in_play = network.in_range.any(axis=0)
    cells = np.ceil(network.most.T / spacings) - np.ceil(network.least.T / spacings) + 1
    sizes = cells.prod(axis=1)
    room = float(np.prod(network.totals / spacings + 1 + in_play.sum() * (not network.whole)))
    seconds = _payoffs(problem, sizes) + _KEY * room
    if network.types == 1 and problem.rule.on_curves:  # amounts that add nothing are left out
        curves = site_curves(problem)
        tops = np.repeat(curves.payoff[curves.first[1:] - 1], np.diff(curves.first))
        rising = np.where(curves.payoff < tops, curves.strength, 0)
        robots = np.maximum.reduceat(rising, curves.first[:-1]) / problem.rule.robots.forms[0, 0]
        sizes = np.minimum(sizes, robots + 2)
    totals = 1.0
    for size in np.sort(sizes[in_play])[:-1]:
        seconds += _PAIR * (totals * size + room)
        totals = min(totals * size, room)
    return seconds


def loads_of(network: TimeExpandedNetwork) -> Floats:
    """Return the most that each arc can carry (arcs, types)."""
    arcs, origins, usable, width = network.timetable
    most = np.hstack([network.start[:, :width], network.most])
    return (most[:, origins[arcs.source]] * usable).T


def of_tables(problem: UnrolledProblem) -> float:
    network = problem.network
    arcs, origins, _, width = network.timetable
    entries = (loads_of(network) + 1).prod(axis=1)
    sizes = (np.hstack([network.start[:, :width], network.most]) + 1).prod(axis=0)
    # The totals fill a node's box as its moves are added: on average, a third of it.
    pairs = entries @ (sizes[origins[arcs.source]] + sizes[width + arcs.site]) / 3
    return _payoffs(problem, sizes[width:]) + _PAIR * float(pairs) + 3 * _KEY * sizes.sum()


def plan_count(problem: UnrolledProblem) -> float:
    """Bound the plans: by each start's choice of routes, and by each step's choice of nodes."""
    network = problem.network
    arcs, origins, usable, width = network.timetable
    leaves = origins[arcs.source]
    logarithm = 0.0
    for kind, own in enumerate(usable):
        routes = np.r_[np.zeros(network.sites), np.ones(width)]
        for step in reversed(range(network.steps)):
            chosen = own & (leaves // width == step)
            np.add.at(routes, leaves[chosen], routes[width + arcs.site[chosen]])
        start = network.start[kind, :width]
        by_routes = _log_ways(routes[:width][start > 0], start[start > 0]).sum()
        ahead = [
            arcs.site[own & (leaves // width <= n) & (arcs.site // width >= n)]
            for n in range(network.steps)
        ]
        nodes = np.array([max(len(np.unique(each)), 1) for each in ahead])
        logarithm += min(by_routes, _log_ways(nodes, network.totals[kind]).sum())
    return math.exp(min(logarithm, math.log(1e100)))


def bulk(robots: float) -> float:
    """Return for how many small formations one of so many robots counts."""
    return 1 + robots / _ROBOTS


def listed_size(problem: UnrolledProblem) -> float:
    return plan_count(problem) * bulk(problem.network.totals.sum())


def _log_ways(choices: Floats, robots: Floats | float) -> Floats:
    return -special.betaln(choices, robots + 1) - np.log(choices + robots)


def of_listing(problem: UnrolledProblem, game: Game) -> float:
    network = problem.network
    plans = plan_count(problem)
    columns = np.minimum((network.most - network.least + 1).prod(axis=0), plans)
    seconds = _PLAN * listed_size(problem) + _PLAN_PLACE * plans * network.sites
    seconds += _payoffs(problem, columns)
    if game.objective == "total":
        return seconds
    places = network.steps * len(game.sites)
    rivals = len(problem.theirs)
    pairs = plans * (_JUDGED + places * _term(game)) + _PLAN_PLACE * (columns.sum() + places)
    return seconds + rivals * pairs + plans * places * _PLAN_PLACE


def _term(game: Game) -> float:
    weights = np.outer(step_weights(game), game.weights)
    return _TERM if game.contest == "majority" and not (weights % 1).any() else _FRACTION


def of_formations(moves: float) -> float:
    return _PLAN * moves


def of_watched_step(game: Game, positions: int, replies: int, outcomes: int) -> float:
    each = _OUTCOME + len(game.sites) * (_OUTCOME_SITE + _term(game))
    return _POSITION * positions + _REPLY * replies + each * outcomes

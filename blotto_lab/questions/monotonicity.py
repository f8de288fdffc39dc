"""What is known of a changed game without a solve. docs/planning.md has the arguments."""

import math
from collections.abc import Hashable

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from blotto_core.model import SIDES, SIGN, Floats, Game, Side, opponent
from blotto_core.model.robots import Shape
from blotto_core.model.rules import LEAST_ERROR

from ..compiled.network import compiled_network
from ..games.cases import starts_of
from ..games.steps import step_count, step_weights
from ..games.time_expanded import timed_arcs
from ..solvers.presolve.sites import site_sum_of
from ..solvers.stakes import game_rounding
from .variants import movements_of, with_starts, without_limits

_LENIENT = 1 + 1e-9  # for rounding; movement itself exceeds a range by a little


def payoff_range(game: Game) -> tuple[float, float]:
    """Return bounds on red's payoff that hold for any fleets and moves."""
    if game.objective != "total":
        return (-1.0 if isinstance(game.objective, str) else 0.0), 1.0
    weight = float(game.weights.sum() * step_weights(game).sum())
    return -weight, weight


def never_hurts(game: Game, side: Side, added: NDArray[np.bool_], fleet: float) -> bool:
    """Tell whether robots `added` to the start (types, sites), up to a `fleet`, cannot cost a side.

    They may still leave it no lawful move.
    """
    most = game.limits.get(side, {}).get("most")
    if most is None or step_count(game) == 1:
        return True
    return bool((most[added if game.stay else added.any(axis=1)] >= fleet).all())


def within_range(game: Game, side: Side) -> set[Hashable]:
    """Return sites that include all that the side's robots can come to or pass."""
    found = set()
    occupied = starts_of(game, side).max(axis=0)
    for movement, held in zip(movements_of(game, side), occupied, strict=True):
        graph = movement.graph
        assert graph is not None
        sources = [game.sites[n] for n in np.flatnonzero(held) if game.sites[n] in graph]
        reach = _LENIENT * step_count(game) * (movement.speed or movement.hops or 0)
        length = "length" if movement.speed else lambda *_: 1
        if sources:
            found |= set(nx.multi_source_dijkstra_path_length(graph, sources, reach, length))
    return found


def same_moves(first: Game, second: Game, side: Side) -> bool:
    """Tell whether a side that starts alike in two games has the same moves in both."""
    ones, others = (compiled_network(game.reach(side).network).cases for game in (first, second))
    return all(
        np.array_equal(timed_arcs(one, kind), timed_arcs(other, kind))
        for one, other in zip(ones, others, strict=True)
        for kind in range(first.robots.types)
    )


def site_payoffs(game: Game) -> Floats:
    """Bound what each site pays red over all steps, whatever is played: an array (sites, 2)."""
    site_sum = site_sum_of(game)
    red, blue = (site_sum.networks[side] for side in SIDES)
    extremes = np.array([red.least, red.most]), np.array([blue.most, blue.least])
    paid = site_sum.weights * site_sum.rule.outcomes(*extremes)
    paid = paid.reshape(2, -1, len(game.sites))
    rounding = game_rounding(site_sum) * paid.any(axis=(0, 1))
    return paid.sum(axis=1).T + np.outer(rounding, [-1, 1])


def sitewise_range(game: Game) -> tuple[float, float]:
    """Return bounds on red's payoff that hold for these fleets, whatever they play."""
    if game.objective != "total":
        return payoff_range(game)
    low, high = site_payoffs(game).sum(axis=0)
    return float(low), float(high)


def most_worths(game: Game, side: Side) -> Floats:
    """Bound what one robot of each type adds to the side's payoff, wherever it starts.

    That needs the side to be free to do without it.
    """
    types = game.robots.types
    if game.objective != "total" or np.any(game.limits.get(side, {}).get("least", 0)):
        return np.full(types, np.inf)
    shares = np.full(types, 2.0 if game.whole else np.inf)  # of the one site that it is at
    rule = game.rule
    if rule.shape is not Shape.ANY and not rule.contest.jumps and rule.contest.bends(rule.widths):
        shares = np.minimum(shares, rule.steepness(np.eye(types)))
    return _LENIENT * shares * step_weights(game).sum() * game.weights.max()


def most_from_anywhere(game: Game, side: Side) -> float:
    """Bound a side's own payoff from any start of its fleet: that without it, and its worth."""
    fleet = getattr(game, side).sum(axis=1)
    empty = game.replace(**{side: 0 * game.red}, limits=without_limits(game, side))
    alone = max(SIGN[side] * end for end in sitewise_range(empty))
    return alone + float(most_worths(game, side)[fleet > 0] @ fleet[fleet > 0])


def most_gain(game: Game, side: Side, unit: Floats, count: float) -> float:
    """Bound what a side that has `count` times `unit` (cases, types, sites) gains by any more.

    It can spread what it has over all the places that those robots reach. More can add only what
    that leaves open there.
    """
    site_sum = site_sum_of(game)
    rule = site_sum.rule.seen_by(side)
    bends = rule.contest.bends(rule.widths)
    least, most = site_sum.networks[side].limits
    alone = with_starts(game, side, unit, limits=without_limits(game, side))
    gain = 0.0
    for own, network in zip(unit, compiled_network(alone.reach(side).network).cases, strict=True):
        capped = (network.in_range > 0) & np.isfinite(most)
        free = (network.in_range > 0) & ~capped
        smallest = np.where(own > 0, own, np.inf).min(axis=1)
        spare = count * smallest - np.where(capped, most, 0).sum(axis=1)
        amounts = np.where(free, (spare / np.maximum(free.sum(axis=1), 1))[:, None], 0)
        amounts = np.floor(amounts) if game.whole else amounts
        if (
            (capped.any() and network.steps > 1)
            or spare.min() <= 0
            or (amounts < least)[free].any()
        ):
            return math.inf
        shares = rule.outcomes(amounts, site_sum.networks[opponent(side)].most)
        lacking = ((bends[1][-1] if bends else 1) - shares) * free.any(axis=0)
        gain = max(gain, float(rule.weights @ np.where(lacking > LEAST_ERROR, lacking, 0)))
    return gain if game.objective == "total" or not gain else math.inf

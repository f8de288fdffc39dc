"""The exact oracle for one type: branch and bound on the concave envelopes of the site curves.

A node confines each site to a run of its knots. The envelopes are maximised greedily, steepest
piece first, which also yields a price for each site. The node's bound is then computed from those
prices alone, by weak duality, so it holds whatever rounding did to the flow.
"""

import heapq

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...model.checks import Floats, Ints
from ...model.flows import Arcs, arrivals, fill, place_spare, workspace
from ..budget import Budget
from ..simd import is_raised
from .curves import Curves, curve_at, curve_error, knot_below, site_curves
from .problem import Goal, Problem, Proof
from .search import ranked

_MOST_NODES = 2_000_000  # about 150 MB
_KEPT = 16


def prove(problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
    """Bound the best response of homogeneous or linear robots."""
    reach, strengths = problem.reach, problem.game.robots.forms[0]
    curves, error = site_curves(problem), curve_error(problem)
    supply = np.einsum("m,ms->s", strengths, reach._supply)
    cost = 3e-6 + 6e-9 * len(curves.strength) + 2e-7 * len(reach._arcs.site)
    most = int(min(max(goal.effort / cost, 1), _MOST_NODES))
    found = float(problem.scores(known[:1])[0])
    limits = (goal.target - error, max(goal.slack - error, error), goal.refuted_above)
    bound, flows, nodes = _branch(reach._arcs, supply, curves, found, limits, most, budget.flag)
    # The types that share a source split in the same proportions.
    shares = (reach._supply / np.where(supply > 0, supply, 1))[:, reach._arcs.source]
    responses = np.array([arrivals(reach._arcs, np.ascontiguousarray(shares * f)) for f in flows])
    if problem.game.whole:
        responses = np.array([reach._nearest(response) for response in responses])
    best = ranked(problem, np.concatenate([responses, known[:1]]))
    final = nodes >= _MOST_NODES or bound <= best.scores[0] + 2 * error
    return Proof(max(bound, best.scores[0]) + error, best.allocations, nodes * cost, final=final)


@njit(cache=True, nogil=True)
def _relax(
    arcs: Arcs, supply: Floats, curves: Curves, low: Ints, high: Ints, flow: Floats
) -> tuple[float, float, int, int]:
    """Maximise the envelopes over the knots `low[j]` to `high[j]`, leaving the result in `flow`.

    Returns the bound, the true payoff of the flow, and the site and knot to branch on (or -1).
    """
    strength, payoff = curves.strength, curves.payoff
    sites, dust = len(low), 1e-15 * supply.sum()
    spare, work = supply.copy(), workspace(arcs)
    flow[:] = 0
    for site in range(sites):
        if fill(arcs, flow, spare, site, strength[low[site]], dust, work)[0] > 1e6 * dust:
            return -np.inf, -np.inf, -1, -1
    hull, following = np.empty(len(strength), np.int64), np.full(len(strength), -1)
    pieces = [(0.0, 0, 0) for _ in range(0)]
    for site in range(sites):
        count = 0
        for knot in range(low[site], high[site] + 1):
            while count > 1:
                a, b = hull[count - 2], hull[count - 1]
                chord = (payoff[knot] - payoff[a]) * (strength[b] - strength[a])
                if (payoff[b] - payoff[a]) * (strength[knot] - strength[a]) >= chord:
                    break
                count -= 1
            hull[count] = knot
            count += 1
        for position in range(count - 1):
            following[hull[position]] = hull[position + 1]
        if count > 1:
            pieces.append((-_slope(curves, hull[0], hull[1]), site, hull[0]))
    heapq.heapify(pieces)
    price, reached = np.full(sites, -1.0), low.copy()
    while pieces:
        slope, site, knot = heapq.heappop(pieces)
        if price[site] >= 0:
            continue
        end = following[knot]
        missing, count = fill(arcs, flow, spare, site, strength[end] - strength[knot], dust, work)
        if missing > 0:
            for full in work[0, :count]:
                price[full] = -slope if price[full] < 0 else price[full]
            continue
        reached[site] = end
        if following[end] >= 0:
            heapq.heappush(pieces, (-_slope(curves, end, following[end]), site, end))
    place_spare(arcs, flow, spare)

    bound = value = worst = 0.0
    branch_site = branch_knot = -1
    for source in range(len(supply)):
        dearest = 0.0
        for arc in range(arcs.first_out[source], arcs.first_out[source + 1]):
            dearest = max(dearest, price[arcs.site[arc]])
        bound += supply[source] * dearest
    for site in range(sites):
        profit, held = -np.inf, 0.0
        for knot in range(low[site], high[site] + 1):
            profit = max(profit, payoff[knot] - max(price[site], 0.0) * strength[knot])
        for position in range(arcs.first_in[site], arcs.first_in[site + 1]):
            held += flow[arcs.incoming[position]]
        earned = curve_at(curves, site, held)
        bound, value = bound + profit, value + earned
        knot, end = reached[site], following[reached[site]]
        if end > knot + 1:
            excess = payoff[knot] + _slope(curves, knot, end) * (held - strength[knot]) - earned
            if excess > worst:
                nearest = knot_below(curves, site, held + 1e3 * dust)
                worst, branch_site, branch_knot = excess, site, min(max(nearest, knot + 1), end - 1)
    return bound, value, branch_site, branch_knot


@njit(cache=True, nogil=True, inline="always")
def _slope(curves: Curves, left: int, right: int) -> float:
    rise = curves.payoff[right] - curves.payoff[left]
    return rise / (curves.strength[right] - curves.strength[left])


@njit(cache=True, nogil=True)
def _branch(
    arcs: Arcs,
    supply: Floats,
    curves: Curves,
    found: float,
    limits: tuple[float, float, float],
    most: int,
    flag: NDArray,
) -> tuple[float, Floats, int]:
    """Expand the node of highest bound until `limits` (a Goal's first three fields) are met."""
    target, slack, refuted_above = limits
    flow = np.empty(len(arcs.site))
    kept, kept_values = np.empty((_KEPT, len(flow))), np.full(_KEPT, -np.inf)
    # A node is its parent, and a site that stays at or below a knot (0) or at or above it (1).
    nodes = [(-1, -1, -1, 0)]
    heap = [(-np.inf, 0)]
    closed, solved = -np.inf, 0
    while heap and solved < most:
        if solved and (found > refuted_above or is_raised(flag)):
            break
        if solved and -heap[0][0] <= max(target, found + slack):
            break
        inherited, newest = heapq.heappop(heap)
        node = -newest
        low, high, ancestor = curves.first[:-1].copy(), curves.first[1:] - 1, node
        while ancestor > 0:
            ancestor, site, knot, above = nodes[ancestor]
            if above:
                low[site] = max(low[site], knot)
            else:
                high[site] = min(high[site], knot)
        bound, value, site, knot = _relax(arcs, supply, curves, low, high, flow)
        bound, found, solved = min(bound, -inherited), max(found, value), solved + 1
        weakest = np.argmin(kept_values)
        if value > kept_values[weakest]:
            kept[weakest], kept_values[weakest] = flow, value
        if site < 0 or bound <= max(target, found + slack):
            closed = max(closed, bound)
            continue
        for above in range(2):
            heapq.heappush(heap, (-bound, -len(nodes)))
            nodes.append((node, site, knot, above))
    return max(closed, -heap[0][0] if heap else -np.inf), kept[kept_values > -np.inf], solved

"""The exact oracle for one type: branch and bound on the concave envelopes of the site curves.

A node confines each site to a run of its knots. The envelopes are maximised greedily, steepest
piece first, which also yields a price for each site. The node's bound is then computed from those
prices alone, by weak duality, so it holds whatever rounding did to the flow.
"""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.checks import Floats, Ints
from ...model.flows import Arcs, fill, place_spare, workspace
from ...model.kernels import helper, inlined, kernel
from ..budget import Budget
from ..simd import is_raised
from .curves import Curves, curve_at, knot_below, site_curves
from .problem import Goal, Problem, Proof
from .search import ranked

_MOST_NODES = 2_000_000  # about 150 MB
_KEPT = 16


def prove(problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
    """Bound the best response of homogeneous or linear robots."""
    reach, strengths = problem.reach, problem.game.robots.forms[0]
    curves, error = site_curves(problem), problem.rounding()
    supply = np.einsum("m,ms->s", strengths, reach._supply)
    cost = 3e-6 + 6e-9 * len(curves.strength) + 2e-7 * len(reach._arcs.site)
    most = int(min(max(goal.effort / cost, 1), _MOST_NODES))
    found = float(problem.scores(known[:1])[0])
    limits = (goal.target - error, max(goal.slack - error, error / 4), goal.refuted_above)
    kept, values = np.empty((_KEPT, len(reach._arcs.site))), np.full(_KEPT, -np.inf)
    space = _space(reach._arcs, curves)
    bound, nodes = _branch(
        reach._arcs, supply, curves, found, limits, most, space, kept, values, budget.flag
    )
    # The types that share a source split in the same proportions.
    shares = (reach._supply / np.where(supply > 0, supply, 1))[:, reach._arcs.source]
    responses = reach._arrivals(shares * kept[values > -np.inf, None])
    if problem.game.whole:
        responses = reach._nearest(responses)
    best = ranked(problem, np.concatenate([responses, known[:1]]))
    final = nodes >= _MOST_NODES or bound <= best.scores[0] + 2 * error
    return Proof(bound + error, best.allocations, nodes * cost, final=final, prover="envelopes")


class _Space(NamedTuple):
    """The arrays that a node is solved in. Kernels that make none compile much faster."""

    flow: Floats  # by arc
    spare: Floats  # by source
    work: Ints  # for `fill`
    hull: Ints  # by knot
    following: Ints
    low: Ints  # by site
    high: Ints
    reached: Ints
    price: Floats


def _space(arcs: Arcs, curves: Curves) -> _Space:
    sites, sources = len(curves.first) - 1, len(arcs.first_out) - 1
    hull, following = np.empty((2, len(curves.strength)), np.int64)
    low, high, reached = np.empty((3, sites), np.int64)
    flow, spare, price = np.empty(len(arcs.site)), np.empty(sources), np.empty(sites)
    return _Space(flow, spare, workspace(arcs), hull, following, low, high, reached, price)


@helper(allocates=True)
def _relax(
    arcs: Arcs, supply: Floats, curves: Curves, space: _Space
) -> tuple[float, float, int, int]:
    """Maximise the envelopes over the knots `low[j]` to `high[j]`, leaving the result in `flow`.

    Returns the bound, the true payoff of the flow, and the site and knot to branch on (or -1).
    """
    strength, payoff = curves.strength, curves.payoff
    flow, spare, work, hull, following, low, high, reached, price = space
    sites, dust = len(low), 0.0
    for source in range(len(supply)):
        spare[source], dust = supply[source], dust + 1e-15 * supply[source]
    for arc in range(len(flow)):
        flow[arc] = 0
    for site in range(sites):
        if fill(arcs, flow, spare, site, strength[low[site]], dust, work)[0] > 1e6 * dust:
            return -np.inf, -np.inf, -1, -1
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
        following[high[site]], price[site], reached[site] = -1, -1.0, low[site]
        if count > 1:
            heapq.heappush(pieces, (-_slope(curves, hull[0], hull[1]), site, hull[0]))
    while pieces:
        slope, site, knot = heapq.heappop(pieces)
        if price[site] >= 0:
            continue
        end = following[knot]
        missing, count = fill(arcs, flow, spare, site, strength[end] - strength[knot], dust, work)
        if missing > 0:
            for position in range(count):
                full = work[0, position]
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


@inlined
def _slope(curves: Curves, left: int, right: int) -> float:
    rise = curves.payoff[right] - curves.payoff[left]
    return rise / (curves.strength[right] - curves.strength[left])


@kernel
def _branch(
    arcs: Arcs,
    supply: Floats,
    curves: Curves,
    found: float,
    limits: tuple[float, float, float],
    most: int,
    space: _Space,
    kept: Floats,
    kept_values: Floats,
    flag: NDArray,
) -> tuple[float, int]:
    """Expand the node of highest bound until `limits` (a Goal's first three fields) are met.

    Returns the bound and the number of nodes. The best flows met are left in `kept`.
    """
    target, slack, refuted_above = limits
    flow, low, high = space.flow, space.low, space.high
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
        node = ancestor = -newest
        for site in range(len(low)):
            low[site], high[site] = curves.first[site], curves.first[site + 1] - 1
        while ancestor > 0:
            ancestor, site, knot, above = nodes[ancestor]
            if above:
                low[site] = max(low[site], knot)
            else:
                high[site] = min(high[site], knot)
        bound, value, site, knot = _relax(arcs, supply, curves, space)
        bound, found, solved = min(bound, -inherited), max(found, value), solved + 1
        _keep(kept, kept_values, flow, value)
        if site < 0 or bound <= max(target, found + slack):
            closed = max(closed, bound)
            continue
        for above in range(2):
            heapq.heappush(heap, (-bound, -len(nodes)))
            nodes.append((node, site, knot, above))
    return max(closed, -heap[0][0] if heap else -np.inf), solved


@helper
def _keep(kept: Floats, values: Floats, flow: Floats, value: float) -> None:
    """Put a flow in place of the weakest one kept, if it is better."""
    weakest = 0
    for index in range(len(values)):
        if values[index] < values[weakest]:
            weakest = index
    if value > values[weakest]:
        values[weakest] = value
        for arc in range(len(flow)):
            kept[weakest, arc] = flow[arc]

"""Local search where each site's payoff is a curve: every move ends on a knot."""

from functools import partial

import numpy as np

from blotto_core.model import Floats

from ...compiled.kernels import inlined, kernel
from ...compiled.simd import is_raised
from .. import costs
from ..curves import Curves, curve_at, knot_below, site_curves
from ..problem import Problem
from .climbing import Search
from .moves import Batch, State, allowed, between, capacity, draw_sites, shift, uniform

_MOVES_A_SITE = 30  # and type, in one climb. Few will do, since each lands on a knot.
_MOVES_NEARBY = 8  # from the mixes of a similar game, most of which are still right


def _prepare(moves_a_site: int, problem: Problem) -> tuple[partial, float]:
    network = problem.network
    curves = site_curves(problem)
    strengths = problem.rule.robots.forms[0]
    moves = moves_a_site * network.sites * network.types
    return partial(
        _climb, curves, strengths, moves, np.empty(network.sites)
    ), moves * costs.CURVE_MOVE


SEARCH = Search(partial(_prepare, _MOVES_A_SITE))
SHORT_SEARCH = Search(partial(_prepare, _MOVES_NEARBY))


@inlined
def _up_to_a_knot(
    curves: Curves, held: Floats, giver: int, taker: int, most: float, dust: float, state: State
) -> float:
    """Along a move the payoff is piecewise linear, so it peaks at a knot or at the end."""
    if uniform(state) < 0.5:
        low = knot_below(curves, taker, held[taker] + dust) + 1
        high = knot_below(curves, taker, held[taker] + most) + 1
        knot = between(state, low, high + 1)
        return most if knot >= high else curves.strength[knot] - held[taker]
    low = knot_below(curves, giver, held[giver] - most)
    high = knot_below(curves, giver, held[giver] - dust) + 1
    return held[giver] - curves.strength[between(state, low, high)]


@kernel(_nrt=False)
def _climb(curves: Curves, strengths: Floats, moves: int, held: Floats, batch: Batch) -> None:
    arcs, whole, limits, all_flows, allocations, values, state, flag = batch
    for index in range(len(allocations)):
        if is_raised(flag):
            return
        flows = all_flows[index]
        amounts = allocations[index]
        dust = 0.0
        for site in range(len(held)):
            held[site] = 0
            for kind in range(len(strengths)):
                held[site] += strengths[kind] * amounts[kind, site]
            values[site] = curve_at(curves, site, held[site])
            dust += 1e-11 * held[site]
        for _ in range(moves):
            giver, via, taker = draw_sites(arcs, state)
            kind = between(state, 0, len(strengths))
            most = capacity(arcs, flows, kind, giver, via, taker)
            most = min(most, allowed(limits, amounts, kind, giver, taker)) * strengths[kind]
            if giver == taker or most <= dust:
                continue
            shifted = _up_to_a_knot(curves, held, giver, taker, most, dust, state)
            if whole:
                shifted = np.floor(shifted / strengths[kind] + uniform(state)) * strengths[kind]
            shifted = max(min(shifted, most), 0.0)
            at_giver = curve_at(curves, giver, held[giver] - shifted)
            at_taker = curve_at(curves, taker, held[taker] + shifted)
            if at_giver + at_taker >= values[giver] + values[taker]:
                values[giver] = at_giver
                values[taker] = at_taker
                held[giver] -= shifted
                held[taker] += shifted
                robots = np.rint(shifted / strengths[kind]) if whole else shifted / strengths[kind]
                shift(arcs, flows, kind, giver, via, taker, robots)
                amounts[kind, giver] -= robots
                amounts[kind, taker] += robots

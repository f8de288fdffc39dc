"""Local search for homogeneous and linear robots. It finds good responses and proves nothing."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...model.checks import Floats
from ...model.flows import Arcs, arrivals, route
from ..simd import is_raised
from .curves import Curves, curve_at, knot_below, site_curves
from .moves import State, between, capacity, draw_sites, shift, uniform
from .problem import Problem

_MOVES_A_SITE = 30


def climb(problem: Problem, starts: Floats, state: State, flag: NDArray) -> tuple[Floats, float]:
    """Improve each start by moves that end on a knot. Return the results and the work."""
    game, reach = problem.game, problem.reach
    moves = _MOVES_A_SITE * len(game.sites) * game.robots.types
    curves, strengths = site_curves(problem), game.robots.forms[0]
    found = _climb(
        reach._arcs, reach._supply, starts, curves, strengths, game.whole, moves, state, flag
    )
    return found, len(starts) * moves * 1.2e-7


@njit(cache=True, nogil=True)
def _climb(
    arcs: Arcs,
    supply: Floats,
    starts: Floats,
    curves: Curves,
    strengths: Floats,
    whole: bool,
    moves: int,
    state: State,
    flag: NDArray,
) -> Floats:
    found = np.empty_like(starts)
    values, held = np.empty(starts.shape[2]), np.empty(starts.shape[2])
    for index in range(len(starts)):
        flows = route(arcs, supply, starts[index])
        if not is_raised(flag):
            _walk(arcs, flows, values, held, curves, strengths, whole, moves, state)
        found[index] = arrivals(arcs, flows)
    return found


# Without reference counting, which would take most of the time; so it must allocate nothing.
@njit(cache=True, nogil=True, _nrt=False)
def _walk(
    arcs: Arcs,
    flows: Floats,
    values: Floats,
    held: Floats,
    curves: Curves,
    strengths: Floats,
    whole: bool,
    moves: int,
    state: State,
) -> None:
    dust = 0.0
    for site in range(len(held)):
        held[site] = 0
        for position in range(arcs.first_in[site], arcs.first_in[site + 1]):
            for kind in range(len(strengths)):
                held[site] += strengths[kind] * flows[kind, arcs.incoming[position]]
        values[site] = curve_at(curves, site, held[site])
        dust += 1e-11 * held[site]
    for _ in range(moves):
        giver, via, taker = draw_sites(arcs, state)
        kind = between(state, 0, len(strengths))
        most = capacity(arcs, flows, kind, giver, via, taker) * strengths[kind]
        if giver == taker or most <= dust:
            continue
        # Along a move the payoff is piecewise linear, so it peaks at a knot or at the end.
        if uniform(state) < 0.5:
            low = knot_below(curves, taker, held[taker] + dust) + 1
            high = knot_below(curves, taker, held[taker] + most) + 1
            knot = between(state, low, high + 1)
            step = most if knot >= high else curves.strength[knot] - held[taker]
        else:
            low = knot_below(curves, giver, held[giver] - most)
            high = knot_below(curves, giver, held[giver] - dust) + 1
            step = held[giver] - curves.strength[between(state, low, high)]
        if whole:
            step = np.floor(step / strengths[kind] + uniform(state)) * strengths[kind]
        step = max(min(step, most), 0.0)
        at_giver = curve_at(curves, giver, held[giver] - step)
        at_taker = curve_at(curves, taker, held[taker] + step)
        if at_giver + at_taker >= values[giver] + values[taker]:
            values[giver], values[taker] = at_giver, at_taker
            held[giver] -= step
            held[taker] += step
            robots = np.rint(step / strengths[kind]) if whole else step / strengths[kind]
            shift(arcs, flows, kind, giver, via, taker, robots)

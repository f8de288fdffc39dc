"""Local search for homogeneous and linear robots. It finds good responses and proves nothing."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...model.checks import Floats
from ...model.flows import Arcs
from ...model.kernels import kernel
from ..simd import is_raised
from .curves import Curves, curve_at, knot_below, site_curves
from .moves import Climb, State, between, capacity, draw_sites, shift, uniform
from .problem import Problem

_MOVES_A_SITE = 30


def climber(problem: Problem) -> tuple[Climb, float]:
    """Return a climb by moves that end on a knot, and its work for each start."""
    game, sites = problem.game, len(problem.game.sites)
    moves = _MOVES_A_SITE * sites * game.robots.types
    curves, strengths = site_curves(problem), game.robots.forms[0]
    given = (problem.reach._arcs, curves, strengths, game.whole, moves)
    return partial(_climb, *given, np.empty(sites), np.empty(sites)), moves * 1.2e-7


@kernel(_nrt=False)
def _climb(
    arcs: Arcs,
    curves: Curves,
    strengths: Floats,
    whole: bool,
    moves: int,
    values: Floats,
    held: Floats,
    all_flows: Floats,
    allocations: Floats,
    state: State,
    flag: NDArray,
) -> None:
    for index in range(len(allocations)):
        if is_raised(flag):
            return
        flows = all_flows[index]
        dust = 0.0
        for site in range(len(held)):
            held[site] = 0
            for kind in range(len(strengths)):
                held[site] += strengths[kind] * allocations[index, kind, site]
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

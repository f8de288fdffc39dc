"""Local search for cyclic robots. It finds good responses and proves nothing."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...model.checks import Floats
from ...model.flows import Arcs
from ...model.kernels import inlined, kernel
from ...model.payoffs import leads
from .. import simd
from .moves import Climb, State, capacity, draw_sites, shift, uniform
from .problem import Problem

Singles = NDArray[np.float32]
_MOVES_A_SITE = 80


def climber(problem: Problem) -> tuple[Climb, float]:
    """Return a climb by random moves of shrinking size, and its work for each start."""
    game, reach, mix = problem.game, problem.reach, problem.against
    padded = -(-len(mix) // simd.LANES) * simd.LANES
    theirs = np.zeros((len(game.sites), 4, padded), np.float32)
    theirs[:, :3, : len(mix)] = leads(game, mix.allocations).transpose(1, 2, 0)
    theirs[:, 3, : len(mix)] = game.weights[:, None] * mix.probabilities
    forms = game.robots.forms / game.threshold
    spans = (reach._most - reach._least).max(axis=1)
    moves = _MOVES_A_SITE * len(game.sites)
    spaces = np.empty(len(game.sites)), np.empty(3), np.empty(3), np.empty(3)
    given = (reach._arcs, theirs, forms, spans, game.whole, moves, spaces, np.empty(6, np.float32))
    return partial(_climb, *given), moves * (1e-7 + 3e-10 * padded)


@inlined
def _site_value(
    theirs: Singles, site: int, forms: Floats, amounts: Floats, scratch: Singles
) -> float:
    for form in range(3):
        row = forms[form, 0] * amounts[0] + forms[form, 1] * amounts[1]
        scratch[form] = row + forms[form, 2] * amounts[2]
    scratch[3], scratch[4], scratch[5] = -1, 0, 1
    first, second, third = simd.splat(scratch, 0), simd.splat(scratch, 1), simd.splat(scratch, 2)
    lost, total, won = simd.splat(scratch, 3), simd.splat(scratch, 4), simd.splat(scratch, 5)
    count = theirs.shape[2]
    for at in range(4 * site * count, (4 * site + 1) * count, simd.LANES):
        a = simd.subtract(first, simd.load(theirs, at))
        b = simd.subtract(second, simd.load(theirs, at + count))
        c = simd.subtract(third, simd.load(theirs, at + 2 * count))
        median = simd.maximum(simd.minimum(a, b), simd.minimum(simd.maximum(a, b), c))
        share = simd.minimum(simd.maximum(median, lost), won)
        total = simd.add(total, simd.multiply(share, simd.load(theirs, at + 3 * count)))
    return simd.total(total)


@kernel(_nrt=False)
def _climb(
    arcs: Arcs,
    theirs: Singles,
    forms: Floats,
    spans: Floats,
    whole: bool,
    moves: int,
    spaces: tuple[Floats, Floats, Floats, Floats],
    scratch: Singles,
    all_flows: Floats,
    allocations: Floats,
    state: State,
    flag: NDArray,
) -> None:
    values, steps, given, taken = spaces
    for index in range(len(allocations)):
        if simd.is_raised(flag):
            return
        flows, amounts = all_flows[index], allocations[index]
        for site in range(len(values)):
            for kind in range(3):
                given[kind] = amounts[kind, site]
            values[site] = _site_value(theirs, site, forms, given, scratch)
        widest = 0.1 ** uniform(state)
        for move in range(moves):
            giver, via, taker = draw_sites(arcs, state)
            if giver == taker:
                continue
            leap = uniform(state) < 0.15
            size = 2 if leap else widest * np.exp(-2.3 * (move / moves + 1.5 * uniform(state) ** 2))
            moved = False
            for kind in range(3):
                step = 0.0
                if uniform(state) < (0.5 if leap else 0.7):
                    step = (2 * uniform(state) - 1) * size * spans[kind]
                    if whole:
                        step = np.sign(step) * np.ceil(abs(step) + uniform(state) ** 3 - 0.5)
                    if step > 0:
                        step = min(step, capacity(arcs, flows, kind, giver, via, taker))
                    else:
                        step = max(step, -capacity(arcs, flows, kind, taker, via, giver))
                steps[kind], moved = step, moved or step != 0
                given[kind], taken[kind] = amounts[kind, giver] - step, amounts[kind, taker] + step
            if not moved:
                continue
            at_giver = _site_value(theirs, giver, forms, given, scratch)
            at_taker = _site_value(theirs, taker, forms, taken, scratch)
            if at_giver + at_taker >= values[giver] + values[taker]:
                values[giver], values[taker] = at_giver, at_taker
                for kind in range(3):
                    amounts[kind, giver], amounts[kind, taker] = given[kind], taken[kind]
                    ends = (giver, taker) if steps[kind] > 0 else (taker, giver)
                    shift(arcs, flows, kind, ends[0], via, ends[1], abs(steps[kind]))

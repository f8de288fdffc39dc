"""Local search for the median of three forms: random moves of all types, in shrinking steps."""

from functools import partial

import numpy as np

from ...model import Floats, Problem
from ...model.kernels import inlined, kernel
from .. import simd
from ..simd import Singles
from .climbing import Search
from .moves import Batch, State, capacity, draw_sites, shift, uniform

_MOVES_A_SITE = 80  # in one climb; it trades the length of climbs against their number
_LEAPS = 0.15  # of moves are as long as they can be, to leave a local optimum
_TAKING_PART = (0.7, 0.5)  # a type's chance to join a step or a leap: it often does best to stay
_SHRINKING = 2.3  # a climb's steps fall tenfold, which is this in natural logarithms


def _prepare(problem: Problem) -> tuple[partial, float]:
    rule, network, rivals = problem.rule, problem.network, problem.marginals()
    begins, site = np.r_[0, (-(-np.diff(rivals.first) // simd.LANES)).cumsum()], rivals.sites
    # Each vector of a site's rivals has four rows: their forms, and what each is worth.
    place = np.arange(len(site)) + (simd.LANES * begins - rivals.first)[site]
    theirs = np.zeros((begins[-1], 4, simd.LANES), np.float32)
    rows = np.column_stack([rule.leads(rivals.amounts.T), rule.weights[site] * rivals.chances])
    theirs[place // simd.LANES, :, place % simd.LANES] = rows
    spans, moves = (network.most - network.least).max(axis=1), _MOVES_A_SITE * network.sites
    spaces = (*np.empty((3, 3)), np.empty(6, np.float32))
    work = moves * (1e-7 + 3e-10 * theirs.size / 4 / network.sites)
    return partial(_climb, (begins, theirs), rule.forms, spans, moves, spaces), work


SEARCH = Search(_prepare)


@inlined
def _draw_step(size: float, span: float, leap: bool, whole: bool, state: State) -> float:
    """Draw one type's step, in either direction."""
    if uniform(state) >= _TAKING_PART[int(leap)]:
        return 0.0
    step = (2 * uniform(state) - 1) * size * span
    return np.sign(step) * np.ceil(abs(step) + uniform(state) ** 3 - 0.5) if whole else step


@inlined
def _site_value(rivals: tuple, site: int, forms: Floats, held: Floats, scratch: Singles) -> float:
    for form in range(3):
        row = forms[form, 0] * held[0] + forms[form, 1] * held[1]
        scratch[form] = row + forms[form, 2] * held[2]
    scratch[3], scratch[4], scratch[5] = -1, 0, 1
    first, second, third = simd.splat(scratch, 0), simd.splat(scratch, 1), simd.splat(scratch, 2)
    lost, total, won = simd.splat(scratch, 3), simd.splat(scratch, 4), simd.splat(scratch, 5)
    (begins, theirs), count = rivals, simd.LANES
    for at in range(4 * count * begins[site], 4 * count * begins[site + 1], 4 * count):
        a = simd.subtract(first, simd.load(theirs, at))
        b = simd.subtract(second, simd.load(theirs, at + count))
        c = simd.subtract(third, simd.load(theirs, at + 2 * count))
        median = simd.maximum(simd.minimum(a, b), simd.minimum(simd.maximum(a, b), c))
        share = simd.minimum(simd.maximum(median, lost), won)
        total = simd.add(total, simd.multiply(share, simd.load(theirs, at + 3 * count)))
    return simd.total(total)


@kernel(_nrt=False)
def _climb(
    theirs: tuple, forms: Floats, spans: Floats, moves: int, spaces: tuple, batch: Batch
) -> None:
    arcs, whole, all_flows, allocations, values, state, flag = batch
    steps, given, taken, scratch = spaces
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
            leap, size, moved = uniform(state) < _LEAPS, 2.0, False
            if not leap:
                size = widest * np.exp(-_SHRINKING * (move / moves + 1.5 * uniform(state) ** 2))
            for kind in range(3):
                step = _draw_step(size, spans[kind], leap, whole, state)
                if step > 0:
                    step = min(step, capacity(arcs, flows, kind, giver, via, taker))
                elif step < 0:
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

"""Local search for any rule: random moves of all types, ever shorter."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints

from ...compiled import simd
from ...compiled.circuits import Machine, expected
from ...compiled.clipped import Clipped
from ...compiled.kernels import inlined, kernel
from ...compiled.marginals import Rivals
from .. import costs
from ..problem import Problem
from .climbing import Search
from .moves import Batch, State, allowed, capacity, draw_sites, shift, uniform

_MOVES_A_SITE = 80  # in one climb; it trades the length of climbs against their number
# A long mix leaves only narrow peaks. So on more than three sites, climbs grow with the amounts
# that it has at a site, from so many. On G3, that halves the true gap.
_LONG_MIX = 150
_LONG_CLIMB = 20  # they grow to the length for so many sites: beyond, more rounds gain more
_LEAPS = 0.15  # of moves are as long as they can be, to leave a local optimum
_JOINING_A_MOVE = 0.7  # a type's chance to take part: it often does best to stay
_JOINING_A_LEAP = 0.5
_SHRINKING = 2.3  # a climb's moves fall tenfold, which is this in natural logarithms


class _Medians(NamedTuple):
    """The paper's rule against a mix."""

    begins: Ints  # each site's first vector
    theirs: NDArray[np.float32]  # vectors x (three forms, and the worth) x lanes
    forms: Floats  # sites x forms x types
    scratch: NDArray[np.float32]


class _AnyRule(NamedTuple):
    """A circuit against a mix."""

    machine: Machine
    rivals: Rivals
    weights: Floats


class _Trial(NamedTuple):
    """Room for a move, by type: what passes, and what the giver and the taker then hold."""

    shifts: Floats
    given: Floats
    taken: Floats


def _on_medians(problem: Problem) -> tuple[partial, float]:
    rule = problem.rule
    network = problem.network
    rivals = problem.marginals()
    assert isinstance(rule, Clipped)
    begins = np.r_[0, (-(-np.diff(rivals.first) // simd.LANES)).cumsum()]
    site = rivals.sites
    # Each vector of a site's rivals has four rows: their forms, and what each is worth.
    place = np.arange(len(site)) + (simd.LANES * begins - rivals.first)[site]
    theirs = simd.aligned_zeros((begins[-1], 4, simd.LANES), np.float32)
    rows = np.column_stack([*rule.to_beat(rivals), rule.weights[site] * rivals.chances])
    theirs[place // simd.LANES, :, place % simd.LANES] = rows
    forms = rule.forms * rule.scales[:, None, None]
    work = costs.MEDIAN_MOVE + costs.MEDIAN_MOVE_PAIR * theirs.size / 4 / network.sites
    return _prepared(problem, _Medians(begins, theirs, forms, np.empty(6, np.float32)), None, work)


def _on_a_circuit(problem: Problem) -> tuple[partial, float]:
    rule = problem.rule
    rivals = problem.marginals()
    pairs = costs.CIRCUIT_MOVE_PAIR * len(rivals.chances) / problem.network.sites
    circuit = _AnyRule(rule.machine(), rivals.by_type(), rule.weights)
    return _prepared(problem, None, circuit, rule.relative_cost * (costs.CIRCUIT_MOVE + pairs))


def _prepared(
    problem: Problem, medians: _Medians | None, circuit: _AnyRule | None, work: float
) -> tuple[partial, float]:
    network = problem.network
    spans = (network.most - network.least).max(axis=1)
    amounts = len(problem.marginals().chances) / network.sites
    longer = min(network.sites * amounts / _LONG_MIX, _LONG_CLIMB) if network.sites > 3 else 0
    moves = int(_MOVES_A_SITE * max(network.sites, longer))
    trial = _Trial(*np.empty((3, network.types)))
    return partial(_climb, medians, circuit, spans, moves, trial), moves * work


ON_MEDIANS = Search(_on_medians)
ON_A_CIRCUIT = Search(_on_a_circuit)


@inlined
def _draw_amount(
    size: float, span: float, leap: bool, types: int, whole: bool, state: State
) -> float:
    """Draw one type's amount, either way. Of many types, no more take part than of three."""
    if uniform(state) >= (_JOINING_A_LEAP if leap else _JOINING_A_MOVE) * min(3 / types, 1.0):
        return 0.0
    amount = (2 * uniform(state) - 1) * size * span
    return np.sign(amount) * np.ceil(abs(amount) + uniform(state) ** 3 - 0.5) if whole else amount


@inlined
def _site_value(
    medians: _Medians | None, circuit: _AnyRule | None, site: int, held: Floats
) -> float:
    """One of the first two is None, and numba compiles only the other's branch."""
    value = 0.0
    if medians is not None:
        value = _by_medians(medians, site, held)
    if circuit is not None:
        value = circuit.weights[site] * expected(circuit.machine, site, held, circuit.rivals)
    return value


@inlined
def _by_medians(medians: _Medians, site: int, held: Floats) -> float:
    begins, theirs, all_forms, scratch = medians
    forms = all_forms[site]
    count = simd.LANES
    for form in range(3):
        row = forms[form, 0] * held[0] + forms[form, 1] * held[1]
        scratch[form] = row + forms[form, 2] * held[2]
    scratch[3] = -1
    scratch[4] = 0
    scratch[5] = 1
    first = simd.splat(scratch, 0)
    second = simd.splat(scratch, 1)
    third = simd.splat(scratch, 2)
    lost = simd.splat(scratch, 3)
    total = simd.splat(scratch, 4)
    won = simd.splat(scratch, 5)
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
    medians: _Medians | None,
    circuit: _AnyRule | None,
    spans: Floats,
    moves: int,
    trial: _Trial,
    batch: Batch,
) -> None:
    arcs, whole, limits, all_flows, allocations, values, state, flag = batch
    shifts, given, taken = trial
    types = len(spans)
    for index in range(len(allocations)):
        if simd.is_raised(flag):
            return
        flows = all_flows[index]
        amounts = allocations[index]
        for site in range(len(values)):
            for kind in range(types):
                given[kind] = amounts[kind, site]
            values[site] = _site_value(medians, circuit, site, given)
        widest = 0.1 ** uniform(state)
        for move in range(moves):
            giver, via, taker = draw_sites(arcs, state)
            if giver == taker:
                continue
            leap = uniform(state) < _LEAPS
            size = 2.0
            moved = False
            if not leap:
                size = widest * np.exp(-_SHRINKING * (move / moves + 1.5 * uniform(state) ** 2))
            for kind in range(types):
                amount = _draw_amount(size, spans[kind], leap, types, whole, state)
                if amount > 0:
                    amount = min(amount, capacity(arcs, flows, kind, giver, via, taker))
                    amount = min(amount, allowed(limits, amounts, kind, giver, taker))
                elif amount < 0:
                    amount = max(amount, -capacity(arcs, flows, kind, taker, via, giver))
                    amount = max(amount, -allowed(limits, amounts, kind, taker, giver))
                shifts[kind] = amount
                moved = moved or amount != 0
                given[kind] = amounts[kind, giver] - amount
                taken[kind] = amounts[kind, taker] + amount
            if not moved:
                continue
            at_giver = _site_value(medians, circuit, giver, given)
            at_taker = _site_value(medians, circuit, taker, taken)
            if at_giver + at_taker >= values[giver] + values[taker]:
                values[giver] = at_giver
                values[taker] = at_taker
                for kind in range(types):
                    amounts[kind, giver] = given[kind]
                    amounts[kind, taker] = taken[kind]
                    origin, end = (giver, taker) if shifts[kind] > 0 else (taker, giver)
                    shift(arcs, flows, kind, origin, via, end, abs(shifts[kind]))

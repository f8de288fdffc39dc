"""Each site's term of the total, against every allocation of a mix, as a row of small integers.

Terms are rounded up to a unit, and probabilities to 15 bits. So a payoff that is worked out here is
never too low, and takes a tenth of a nanosecond for each opposing allocation.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints
from blotto_core.model.boxes import strides

from ..compiled.circuits import BATCH, Machine, run, take_ours
from ..compiled.kernels import helper, inlined
from ..compiled.simd import narrowed
from .problem import MatchProblem
from .units import Scale

_MOST_BYTES = 200e6  # of rows that are kept. Beyond that they share slots, and are worked out again
_MOST_SHARES = 2**29  # of all the probabilities: twice that fits in 32 bits


class Rows(NamedTuple):
    """A cache of rows. Site j has the slots `first[j]:first[j + 1]`, and fills them when asked."""

    rows: NDArray  # slots x opposing allocations
    amounts: Ints  # slots x types: what each row is for, or -1
    means: Floats  # of each row
    first: Ints
    least: Ints  # sites x types, as are
    strides: Ints
    filled: Ints  # a count of the rows that were worked out
    # What a row is made from.
    machine: Machine
    theirs: Floats  # sites x types x opposing allocations
    weights: Floats  # in units
    slop: float  # units by which rounding may have raised a term, and which are not rounded up
    own: Floats  # room for our amounts


class Odds(NamedTuple):
    """The opposing mix. Against each allocation we climb `clip(start + terms, 0, stairs)`."""

    start: NDArray
    stairs: int
    probabilities: Floats
    shares: NDArray[np.int16]  # of `share` each, rounded up
    share: float
    excess: float  # the most that this rounding adds to a payoff


class Terms(NamedTuple):
    rows: Rows
    odds: Odds


def terms_of(problem: MatchProblem, scale: Scale) -> Terms:
    return Terms(_rows(problem, scale), _odds(problem, scale))


def _rows(problem: MatchProblem, scale: Scale) -> Rows:
    rule = problem.total.rule
    network = problem.total.network
    count = len(problem.total.theirs)
    sizes = (network.most - network.least + 1).T
    room = _MOST_BYTES / (count * np.dtype(scale.kind).itemsize + 8 * (network.types + 1))
    wanted = sizes.prod(axis=1)
    slots = np.ceil(wanted * min(room / wanted.sum(), 1)).astype(np.int64)
    return Rows(
        rows=np.empty((slots.sum(), count), scale.kind),
        amounts=np.full((slots.sum(), network.types), -1),
        means=np.empty(slots.sum()),
        first=np.r_[0, slots.cumsum()],
        least=np.array(network.least.T, np.int64, order="C"),
        strides=np.ascontiguousarray(strides(sizes.astype(np.int64))),
        filled=np.zeros(1, np.int64),
        machine=rule.machine(),
        theirs=np.array(problem.total.theirs.T, float, order="C"),
        weights=rule.weights / scale.unit,
        slop=problem.payoff.rounding / 2 / rule.total_weight,
        own=np.empty(network.types),
    )


def _odds(problem: MatchProblem, scale: Scale) -> Odds:
    """The slop of all terms is half of the payoff's rounding, and a quarter is left for sums.

    A unit is wider than that, so an edge that follows the first is at most one unit later.
    """
    payoff = problem.payoff
    probabilities = np.array(problem.total.probabilities)
    below = math.floor((payoff.edges[0] - 0.75 * payoff.rounding) / scale.unit)
    beyond = int(problem.total.rule.total_weight / scale.unit) + problem.total.network.sites + 2
    start = np.full(len(probabilities), np.clip(-below, -beyond, beyond), scale.kind)
    share = max(probabilities.max() / (np.iinfo(np.int16).max - 1), 1 / _MOST_SHARES)
    shares = np.ceil(probabilities / share)
    stairs = len(payoff.edges)
    excess = stairs * max(share * shares.sum() - probabilities.sum(), 0)
    return Odds(start, stairs, probabilities, shares.astype(np.int16), share, excess)


@inlined
def slot_of(rows: Rows, probabilities: Floats, site: int, amounts: Ints) -> int:
    """Return where the row of these amounts is. It stays there until this site's next is sought."""
    position = 0
    for kind in range(len(amounts)):
        position += (amounts[kind] - rows.least[site, kind]) * rows.strides[site, kind]
    slots = rows.first[site + 1] - rows.first[site]
    slot = rows.first[site] + (position if 0 <= position < slots else position % slots)
    for kind in range(len(amounts)):
        if rows.amounts[slot, kind] != amounts[kind]:
            _fill(rows, probabilities, site, amounts, slot)
    return slot


@helper(fastmath={"reassoc"})
def _fill(rows: Rows, probabilities: Floats, site: int, amounts: Ints, slot: int) -> None:
    machine = rows.machine
    for kind in range(len(amounts)):
        rows.amounts[slot, kind] = amounts[kind]
        rows.own[kind] = amounts[kind]
    count = len(probabilities)
    weight = rows.weights[site]
    take_ours(machine, site, rows.own, count)
    mean = 0.0
    for begin in range(0, count, BATCH):
        shares = machine.registers[-1]
        row = rows.rows[slot, begin:]
        likely = probabilities[begin:]
        for k in range(run(machine, rows.theirs[site], begin, count)):
            row[k] = np.int32(np.ceil(weight * (shares[k] - rows.slop)))
            mean += likely[k] * shares[k]
    rows.means[slot] = weight * mean
    rows.filled[0] += 1


@helper
def roughly(odds: Odds, first: NDArray, second: NDArray, third: NDArray) -> float:
    """Return the mean of the stairs climbed by the sum of three rows, and up to `excess` more."""
    shares = odds.shares
    top = narrowed(first, odds.stairs)
    bottom = narrowed(first, 0)
    total = np.int32(0)
    for k in range(len(shares)):
        climbed = min(max(narrowed(first, first[k] + second[k] + third[k]), bottom), top)
        total = np.int32(total + np.int32(shares[k]) * np.int32(climbed))
    return total * odds.share


@helper(fastmath={"reassoc"})
def precisely(odds: Odds, first: NDArray, second: NDArray, third: NDArray) -> float:
    """Like `roughly`, with the true probabilities."""
    probabilities = odds.probabilities
    top = narrowed(first, odds.stairs)
    bottom = narrowed(first, 0)
    total = 0.0
    for k in range(len(probabilities)):
        climbed = min(max(narrowed(first, first[k] + second[k] + third[k]), bottom), top)
        total += probabilities[k] * climbed
    return total


@helper
def add(first: NDArray, second: NDArray, out: NDArray) -> None:
    for k in range(len(out)):
        out[k] = first[k] + second[k]


@helper
def add_to(totals: NDArray, row: NDArray) -> None:
    for k in range(len(totals)):
        totals[k] += row[k]


@helper
def take_from(totals: NDArray, row: NDArray) -> None:
    for k in range(len(totals)):
        totals[k] -= row[k]

"""The ways to shift robots from one site to another, which leave all other sites as they are."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Ints
from blotto_core.model.flows import Arcs

from ...compiled.flows import arc_between
from ...compiled.kernels import helper, inlined
from ...compiled.network import CompiledNetwork
from ..local_search.moves import State, between, uniform

_RELAYED = 0.3  # of moves reach two sites away, by way of one whose amount stays as it is
_EXCHANGED = 0.05  # of those before a last step only let two groups exchange their routes
_MOST_PAIRS = 4  # in a stage: on a dense map, more take longer than they gain


class Paths(NamedTuple):
    """A network, and room for one path."""

    arcs: Arcs
    onward: Ints
    usable: NDArray[np.bool_]
    pairs: Ints  # of an arc that robots leave, and one that they join in its place


class ShiftPath(NamedTuple):
    """The robots pass through the first stage's `pairs` up to `middle`, and the second's to `end`.

    A stage shares them out among its pairs. With a `middle` of 0 there is no path.
    """

    giver: int
    taker: int
    middle: int
    end: int


def paths_for(network: CompiledNetwork) -> Paths:
    usable = np.array(network.usable, order="C")
    return Paths(network.arcs, network.onward, usable, np.zeros((2 * _MOST_PAIRS, 2), np.int64))


@helper
def draw_path(paths: Paths, arc: int, state: State) -> ShiftPath:
    """Draw a path that takes robots off this arc. Before a last step, they rejoin their routes."""
    arcs, onward, _, pairs = paths
    other = _sibling(arcs, arc, state)
    giver = arcs.site[arc]
    taker = arcs.site[other]
    last = onward[giver] < 0 and onward[taker] < 0
    pairs[0, 0] = arc
    pairs[0, 1] = other
    if arc != other and uniform(state) < (_RELAYED if last else _EXCHANGED):
        back = arcs.incoming[between(state, arcs.first_in[taker], arcs.first_in[taker + 1])]
        further = _sibling(arcs, back, state)
        if onward[giver] >= 0 or onward[arcs.site[further]] >= 0:
            further = arc_between(arcs, arcs.source[back], giver)
        if other != back != further >= 0:
            pairs[1, 0] = back
            pairs[1, 1] = further
            return ShiftPath(giver, arcs.site[further], 1, 2)
    if arc == other or last:
        return ShiftPath(giver, taker, int(arc != other), 1)
    if onward[giver] < 0 or onward[taker] < 0:
        return ShiftPath(giver, taker, 0, 0)
    middle = _add_arrivals(paths, giver, taker, state)
    end = _add_departures(paths, onward[giver], onward[taker], middle, state)
    return ShiftPath(giver, taker, middle if end > middle else 0, end)


@inlined
def _add_arrivals(paths: Paths, giver: int, taker: int, state: State) -> int:
    """After the first pair, add those of other sources that reach both sites. Count all."""
    arcs, _, _, pairs = paths
    begin = arcs.first_in[giver]
    count = arcs.first_in[giver + 1] - begin
    at = between(state, 0, count)
    end = 1
    for _ in range(count):
        at = at + 1 if at + 1 < count else 0
        pairs[end, 0] = arcs.incoming[begin + at]
        pairs[end, 1] = arc_between(arcs, arcs.source[pairs[end, 0]], taker)
        end += pairs[end, 1] >= 0 and pairs[end, 0] != pairs[0, 0]
        if end == _MOST_PAIRS:
            break
    return end


@inlined
def _add_departures(paths: Paths, here: int, there: int, middle: int, state: State) -> int:
    """Add a pair for each site that both sources reach. Return where the pairs end."""
    arcs, _, _, pairs = paths
    begin = arcs.first_out[here]
    count = arcs.first_out[here + 1] - begin
    at = between(state, 0, count)
    end = middle
    for _ in range(count):
        at = at + 1 if at + 1 < count else 0
        pairs[end, 0] = begin + at
        pairs[end, 1] = arc_between(arcs, there, arcs.site[begin + at])
        end += pairs[end, 1] >= 0
        if end == middle + _MOST_PAIRS:
            break
    return end


@inlined
def _sibling(arcs: Arcs, arc: int, state: State) -> int:
    first = arcs.first_out[arcs.source[arc]]
    last = arcs.first_out[arcs.source[arc] + 1] - 1
    other = between(state, first, last)
    return last if other == arc else other

"""Bounds for all positions of a step at once, from the games in which one side moves first.

They are the serialised games of Bosansky, Lisy, Lanctot, Cermak and Winands (2016). The second
side's reply depends only on its own formation and the first side's next one, so a position costs
the sum of the two sides' moves, and not their product.
"""

from collections.abc import Callable, Iterator

import numpy as np

from blotto_core.model import SIGN, Floats, Side, opponent

from ..compiled import simd
from ..compiled.kernels import kernel
from ..compiled.simd import LANES
from ..runtime.budget import Budget
from .formations import Transitions

Block = tuple[slice, slice]  # of a table, whose rows are red's formations


@kernel(_nrt=False)
def _greatest(moves: Transitions, strip: Floats, best: Floats) -> None:
    """Give each formation the greatest of the rows that it can move to. A row is one vector."""
    for formation in range(len(best)):
        greatest = simd.load(strip, LANES * moves.to[moves.first[formation]])
        for move in range(moves.first[formation] + 1, moves.first[formation + 1]):
            greatest = simd.maximum(greatest, simd.load(strip, LANES * moves.to[move]))
        simd.store(best, LANES * formation, greatest)


def _best_moves(
    table: Floats,
    side: Side,
    moves: Transitions,
    take: Callable[[Block, Floats], None],
    budget: Budget,
) -> None:
    """Let a side move with the other's formation in view, and hand over each strip of outcomes."""
    own = table if side == "red" else table.T

    def work(firsts: Iterator[int]) -> None:
        strip = np.zeros((len(own), LANES))
        best = np.empty((len(moves.idle), LANES))
        for first in firsts:
            theirs = slice(first, first + LANES)
            width = own[:, theirs].shape[1]
            np.multiply(own[:, theirs], SIGN[side], out=strip[:, :width])
            _greatest(moves, strip, best)
            outcomes = SIGN[side] * best[:, :width]
            if side == "red":
                take((slice(None), theirs), outcomes)
            else:
                take((theirs, slice(None)), outcomes.T)

    budget.share_out(work, range(0, own.shape[1], LANES))


def moving_first(
    table: Floats,
    side: Side,
    moves: dict[Side, Transitions],
    take: Callable[[Block, Floats], None],
    budget: Budget,
) -> None:
    """Hand over, block by block, red's payoff in each position if `side` must show its move."""
    other = opponent(side)
    count = len(moves[other].idle)
    replied = np.empty((len(table), count) if side == "red" else (count, table.shape[1]))
    _best_moves(table, other, moves[other], replied.__setitem__, budget)
    _best_moves(replied, side, moves[side], take, budget)

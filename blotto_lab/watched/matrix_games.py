"""Solving the matrix games of one step to a known accuracy."""

import numpy as np
from numpy.typing import ArrayLike

from blotto_core.milp.stopping import StopSignal
from blotto_core.model import Floats, Ints, checks
from blotto_core.model.certificates import ProofError

from .double_oracle import Solved, solve_each, workspace
from .exact import exact_mixes
from .formations import Transitions

# Of the span of the payoffs: the most by which a position's two bounds differ. The simplex method
# mostly gets a hundred times closer.
ACCURACY = 1e-10


class MatrixGames:
    """The positions whose moves lead into one table, which must not change. For one thread."""

    def __init__(self, table: Floats, red: Transitions, blue: Transitions, span: float) -> None:
        self.table = checks.frozen(table.view())  # so that stored tables need no second compilation
        self.red = red
        self.blue = blue
        self.span = span or 1.0
        self.work = workspace(table, red, blue)
        self.widest = len(self.work.red.chances), len(self.work.blue.chances)

    def bounds(self, reds: Ints, blues: Ints, stop: StopSignal, gap: float = 0.0) -> Solved:
        """Bound each value to within `gap`, or as closely as can be. A stop leaves some wide."""
        return self._solved(reds, blues, stop, max(gap, ACCURACY * self.span), 0)

    def mixes(self, reds: Ints, blues: Ints, stop: StopSignal) -> Solved:
        """Give the mixes too. These depend on the position alone, and not on the order."""
        return self._solved(reds, blues, stop, ACCURACY * self.span, min(self.widest))

    def _solved(
        self, reds: Ints, blues: Ints, stop: StopSignal, gap: float, support: int
    ) -> Solved:
        solved = self._attempted(reds, blues, stop, gap, support)
        failed = np.flatnonzero(~(solved.upper - solved.lower <= gap))
        for position in () if stop.stopped else failed.tolist():
            self._mend(reds[position], blues[position], solved, position, stop)
        return solved

    def _attempted(
        self, reds: ArrayLike, blues: ArrayLike, stop: StopSignal, gap: float, support: int
    ) -> Solved:
        reds, blues = np.array([reds, blues], np.int64)
        shape = len(reds), 2, support
        unbounded = np.full(len(reds), np.inf)
        solved = Solved(-unbounded, unbounded, np.zeros(shape, np.int32), np.zeros(shape))
        games = self.table, self.red, self.blue, reds, blues
        solve_each(*games, self.span, gap, not support, self.work, stop.flag, solved)
        return solved

    def _mend(self, red: int, blue: int, solved: Solved, position: int, stop: StopSignal) -> None:
        """Solve a game exactly, from the supports on which the compiled method gets stuck."""
        gap = ACCURACY * self.span
        moves = self.red.of(red), self.blue.of(blue)
        matrix = self.table[np.ix_(*moves)]
        stuck = self._attempted([red], [blue], stop, gap, min(self.widest))
        rows, columns = (
            own.searchsorted(targets[chances > 0]).tolist()
            for own, targets, chances in zip(moves, stuck.targets[0], stuck.chances[0], strict=True)
        )
        mixes = exact_mixes(matrix, rows, columns, gap, stop)
        solved.lower[position] = (mixes[0] @ matrix).min()
        solved.upper[position] = (matrix @ mixes[1]).max()
        if not (left := solved.upper[position] - solved.lower[position]) <= gap:
            raise ProofError(f"a position's matrix game was solved only to within {left:.2g}")
        for side, (targets, chances) in enumerate(zip(moves, mixes, strict=True)):
            support = np.argsort(-chances, kind="stable")[: solved.chances.shape[2]]
            solved.chances[position, side] = 0
            solved.chances[position, side, : len(support)] = chances[support]
            solved.targets[position, side, : len(support)] = targets[support]

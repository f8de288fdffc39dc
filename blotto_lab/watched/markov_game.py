"""A watched game with all its positions listed, and the tables of bounds on them."""

import hashlib
import math
from collections.abc import Iterator

import numpy as np

from blotto_core import __version__
from blotto_core.model import SIDES, Floats, Game, InputError, Result, Side

from ..runtime.budget import Budget
from .formations import Transitions
from .matrix_games import ACCURACY, MatrixGames
from .moves import Moves
from .rewards import Rewards, SumTable
from .size import listed
from .tables import Tables, WatchedResult

_ENTRIES_AT_ONCE = 250_000  # 2 MB, which stay in the processor's cache
# Entries are rounded to so many bits of their span: far finer than the accuracy, yet coarse enough
# that equal values are equal numbers, which makes results small.
_BITS = 40
# In units of ACCURACY, for each step. A table's entry passes `verify` if it is off by the first,
# which covers a second solve and the entry's rounding. A policy may lose one more in its own solve.
FORGIVEN = 1.25
_ALLOWED = 2.5


class MarkovGame:
    """The table of a step has a row for each of red's formations after it, and blue's are columns.

    An entry bounds red's payoff from that step on, if the step leads there.
    """

    def __init__(self, game: Game) -> None:
        self.moves = Moves(game)
        self.steps = self.moves.steps
        self.formations = listed(self.moves)
        self.rewards = Rewards(self.moves)
        self._sums: dict[int, SumTable] = {}

    def shape(self, step: int) -> tuple[int, int]:
        return len(self.formations["red"].held[step]), len(self.formations["blue"].held[step])

    def sums(self, step: int) -> SumTable:
        if step not in self._sums:
            red, blue = (self.formations[side].held[step] for side in SIDES)
            self._sums[step] = SumTable(self.rewards, red, blue)
        return self._sums[step]

    def transitions(self, step: int) -> dict[Side, Transitions]:
        return {side: self.formations[side].transitions[step - 1] for side in SIDES}

    def games(self, step: int, table: Floats) -> MatrixGames:
        """Return the matrix games that are played in a step, on one of its tables."""
        moves = self.transitions(step)
        return MatrixGames(table, moves["red"], moves["blue"], self.rewards.span(step))

    def batches(self, step: int, size: int = _ENTRIES_AT_ONCE) -> list[slice]:
        """Split a table's rows into parts with about so many entries."""
        rows, columns = self.shape(step)
        count = max(size // columns, 1)
        return [slice(first, min(first + count, rows)) for first in range(0, rows, count)]

    def last_table(self, budget: Budget) -> Floats:
        """The last step's table is exact, and is never stored."""
        table = np.empty(self.shape(self.steps))
        sums = self.sums(self.steps)

        def fill(batches: Iterator[slice]) -> None:
            for rows in batches:
                table[rows] = self.rewards.joined(self.steps, sums.block(rows))

        budget.share_out(fill, self.batches(self.steps))
        return table

    def widest(self, step: int, lower: Floats, upper: Floats) -> float:
        batches = () if lower is upper else self.batches(step)
        return float(max([0, *((upper[rows] - lower[rows]).max() for rows in batches)]))

    def rounded(self, step: int, entries: Floats) -> Floats:
        unit = math.ldexp(1, math.frexp(self.rewards.span(step))[1] - _BITS)
        return np.rint(entries / unit) * unit + 0.0

    def accuracy(self, step: int) -> float:
        return ACCURACY * self.rewards.span(step)

    @property
    def allowance(self) -> float:
        """What each of the two bounds gives up, for rounding and for the policies' own solves."""
        later = _ALLOWED * sum(map(self.accuracy, range(1, self.steps)))
        return 2 * self.accuracy(1) + later + self.rewards.error

    def require_fitting(self, result: Result) -> None:
        """Refuse a result whose tables cannot be this game's."""
        if not isinstance(result, WatchedResult) or len(result.tables.lower) != self.steps - 1:
            raise InputError("it lacks the tables of a watched game")
        tables = result.tables
        for step, pair in enumerate(zip(tables.lower, tables.upper, strict=True), 1):
            if {table.shape for table in pair} != {self.shape(step)}:
                raise InputError(
                    f"the table of step {step} has the shape {pair[0].shape}, but the sides have "
                    f"{self.shape(step)} formations then"
                )
            size = max(max(table.max(), -table.min()) for table in pair)
            if not size <= self.rewards.span(step) + self.accuracy(step):
                raise InputError(f"the table of step {step} has {size:.9g}, beyond any payoff")

    def checksum(self, tables: Tables) -> str:
        """Digest the tables, with all that their proof depends on: release, moves and payoffs."""
        digest = hashlib.sha256(f"{__version__} {self.moves.game.objective}".encode())
        rewards = self.rewards
        parts = [rewards.step_weights, np.array([rewards.idle, rewards.rounding])]
        for step in range(1, self.steps + 1):
            parts += [self.sums(step).rows, self.sums(step).against]
            parts += [part for moves in self.transitions(step).values() for part in moves]
        for part in (*parts, *tables.lower, *tables.upper):
            digest.update(np.ascontiguousarray(part).data)
        return digest.hexdigest()

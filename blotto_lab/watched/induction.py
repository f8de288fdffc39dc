"""Backward induction on tables of bounds, which hold at every moment.

An entry of `lower` never exceeds the step's reward plus the value of its position's matrix game on
the next `lower`. Entries only rise, so they can be raised in any order. The same goes for `upper`.
"""

import math
import threading
from collections.abc import Iterator
from functools import partial

import numpy as np

from blotto_core.model import SIDES, SIGN, Floats, Ints, Side, checks
from blotto_core.model.certificates import Certificate

from ..runtime.budget import Budget
from .markov_game import MarkovGame
from .positions import mix_of
from .pure_bounds import Block, moving_first
from .rewards import SumTable
from .sweep import games_among, sweep
from .tables import Tables

PROVER = "induction"
# A matrix game costs ten to a thousand times a position's pure bounds. Carrying these to the start
# again after solving this share of the earlier positions adds at most a fifth to the work.
_WORTH_CARRYING = 0.5
# To fit a pass into a time limit, some runs of neighbours are timed: each starts from the last.
_SAMPLE_RUNS = 20
_RUN = 25
_COARSE_GAPS = 4  # halvings of the present one; a finer pass costs nearly what an exact one does
_THREADS = 2
_TIME_SHARE = 0.9  # of the limit that a pass may take by that estimate


class Induction:
    """The tables, and each side's best first mix with what it concedes.

    Hold `lock` to keep them still. No table changes once the budget has stopped.
    """

    def __init__(self, game: MarkovGame, budget: Budget) -> None:
        self.game = game
        self.budget = budget
        self.lock = threading.Lock()
        self.tables: dict[Side, dict[int, Floats]] = {side: {} for side in SIDES}
        self.best: dict[Side, Certificate] = {}
        self.doing = ""  # for a progress bar
        for side, moves in game.transitions(1).items():
            for step in range(1, game.steps):
                worst = game.rounded(step, -SIGN[side] * np.array(game.rewards.span(step)))
                self.tables[side][step] = np.full(game.shape(step), worst)
            mix = mix_of(game.moves, 1, game.formations[side].held[1][moves.idle], np.ones(1))
            self.best[side] = Certificate(mix, game.rewards.span(1) + game.allowance, "sites")

    @property
    def bounds(self) -> tuple[float, float]:
        return -self.best["red"].concedes, self.best["blue"].concedes

    def stored(self) -> Tables:
        """Return the tables themselves, which go on changing with the solve."""
        steps = range(1, self.game.steps)
        lower, upper = ([checks.frozen(self.tables[s][n].view()) for n in steps] for s in SIDES)
        return Tables(lower, upper, self.game.checksum(Tables(lower, upper)))

    def last_table(self) -> Floats:
        if self.game.steps not in self.tables["red"]:
            table = self.game.last_table(self.budget)
            for side in SIDES:
                self.tables[side][self.game.steps] = table
        return self.tables["red"][self.game.steps]

    def adopt(self, proved: Tables) -> None:
        """Go on from copies of tables that hold."""
        with self.lock:
            for side in SIDES:
                for step, table in enumerate(proved.of(side), 1):
                    self.tables[side][step][:] = table

    def offer(self, side: Side, certificate: Certificate) -> None:
        """Keep a first mix, unless a better one is known."""
        with self.lock:
            if certificate.concedes <= self.best[side].concedes:
                self.best[side] = certificate

    def rounds(self, gap: float) -> Iterator[None]:
        """Narrow every position's bounds to `gap`. Yield after the pure bounds, and each step."""
        self.last_table()
        self._carry_back(self.game.steps)
        yield
        wanted = max(gap - 2 * self.game.allowance, 0) / self.game.steps
        each = math.inf
        while each > wanted:
            each = self._affordable(wanted, each)
            solved = 0  # since the last carry
            for step in reversed(range(1, self.game.steps)):
                earlier = sum(math.prod(self.game.shape(n)) for n in range(1, step))
                for count in self._sweep(step, each):
                    solved += count
                    if solved > _WORTH_CARRYING * earlier:
                        self._carry_back(step)
                        solved = 0
                yield

    def _carry_back(self, known: int) -> None:
        """Give the steps before one, and then the start, what its tables imply by pure moves."""
        game = self.game
        for step in reversed(range(1, known)):
            self.doing = f"pure moves in step {step + 1}"
            for side in SIDES:
                take = partial(self._take_block, side, step, game.sums(step))
                later = self.tables[side][step + 1]
                moving_first(later, side, game.transitions(step + 1), take, self.budget)
        self.doing = "step 1"
        self.budget.both(self._solve_start)
        self.budget.check()

    def _take_block(
        self, side: Side, step: int, sums: SumTable, block: Block, later: Floats
    ) -> None:
        self._improve(side, step, block, sums.block(*block), later)

    def _improve(
        self, side: Side, step: int, where: Block | tuple[Ints, Ints], sums: Floats, later: Floats
    ) -> None:
        entries = self.game.rounded(step, self.game.rewards.joined(step, sums, later))
        table = self.tables[side][step]
        with self.lock:
            self.budget.check()
            table[where] = (np.maximum if side == "red" else np.minimum)(table[where], entries)

    def _solve_start(self, side: Side) -> None:
        game = self.game
        start = np.zeros(1, np.int64)
        solved = game.games(1, self.tables[side][1]).mixes(start, start, self.budget)
        concedes = float(-solved.lower[0] if side == "red" else solved.upper[0]) + game.allowance
        targets = solved.targets[0, SIDES.index(side)]
        chances = solved.chances[0, SIDES.index(side)]
        mix = mix_of(game.moves, 1, game.formations[side].held[1][targets], chances)
        self.offer(side, Certificate(mix, concedes, PROVER))

    def _is_open(self, step: int, gap: float, rows: slice) -> np.ndarray:
        lower, upper = (self.tables[side][step][rows] for side in SIDES)
        return upper - lower > gap + self.game.accuracy(step)

    def _sweep(self, step: int, gap: float) -> Iterator[int]:
        """Solve the positions after a step, until they are within `gap` of the next step's widest.

        Only the lower table is solved: the upper one can add no more than that widest interval.
        """
        game = self.game
        later = [self.tables[side][step + 1] for side in SIDES]
        inherited = game.widest(step + 1, *later)
        sums = game.sums(step)

        def take(where: tuple[Ints, Ints], lower: Floats, upper: Floats) -> None:
            now = sums.pairs(*where)
            self._improve("red", step, where, now, lower)
            self._improve("blue", step, where, now, upper + inherited)
            self.doing = f"step {step + 1}, {where[0][-1] / game.shape(step)[0]:.0%} solved"

        chosen = partial(self._is_open, step, inherited + gap)
        return sweep(game, step, later[0], chosen, take, gap, self.budget)

    def _affordable(self, wanted: float, reached: float) -> float:
        """Return the gap for each step in the next pass: the wanted one, if the time allows."""
        game = self.game
        step = game.steps - 1
        if self.budget.limit == math.inf or not step:
            return wanted
        left = sum(
            games_among(game, n, self.tables["red"][n + 1], partial(self._is_open, n, wanted))
            for n in range(1, game.steps)
        )
        rng = np.random.default_rng(0)
        rows, columns = game.shape(step)
        firsts = rng.integers(rows * columns, size=(_SAMPLE_RUNS, 1))
        reds, blues = np.divmod((firsts + np.arange(_RUN)).ravel() % (rows * columns), columns)
        widths = self.tables["blue"][step][reds, blues] - self.tables["red"][step][reds, blues]
        sample = np.flatnonzero(widths > wanted + game.accuracy(step))
        if left <= len(widths) or not len(sample):
            return wanted
        coarse = np.median(widths[sample]) / 2 ** np.arange(_COARSE_GAPS, 0, -1)
        for gap in [wanted, *coarse[(wanted < coarse) & (coarse < reached)].tolist()]:
            seconds = self._pace(step, reds[sample], blues[sample], gap) * left / _THREADS
            if seconds < _TIME_SHARE * self.budget.remaining:
                return gap
        return wanted

    def _pace(self, step: int, reds: Ints, blues: Ints, gap: float) -> float:
        """Time some positions, and return the seconds for each."""
        games = self.game.games(step + 1, self.tables["red"][step + 1])
        began = self.budget.elapsed
        games.bounds(reds, blues, self.budget, gap)
        return (self.budget.elapsed - began) / len(reds)

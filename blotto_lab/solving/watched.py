"""Solving a watched game."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any

from blotto_core.model import SIDES, SIGN, Game, Result
from blotto_core.model.certificates import Certificate, certified
from blotto_core.model.result import Round

from ..io.account import located
from ..runtime.budget import Budget
from ..solvers import costs
from ..watched.checking import first_bound, reproved
from ..watched.induction import PROVER, Induction
from ..watched.markov_game import MarkovGame
from ..watched.tables import WatchedResult
from .resuming import no_tighter, require_resumable
from .work import SolveOptions, Work

_DEFAULT_GAP = 1e-6
_MOST_DEFAULT_SHARE = 1e-3  # of the span, in a game whose weights are tiny
_ALLOWANCES = 4  # two are the bounds' own, and the rest is room for the positions' gaps


class WatchedSolve(Work):
    steady = False

    def __init__(
        self, game: Game, options: SolveOptions, earlier: Result | None, budget: Budget
    ) -> None:
        if earlier is not None:
            require_resumable(game, earlier)
        self.options = options
        self.budget = budget
        self.game = MarkovGame(game)
        if earlier is not None:
            with located("the result to resume is faulty"):
                self.game.require_fitting(earlier)
        span = self.game.rewards.span(1)
        usual = min(_DEFAULT_GAP, _MOST_DEFAULT_SHARE * span)
        default = max(usual, _ALLOWANCES * self.game.allowance)
        self.required = float(options.gap or default)
        self.aim = options.gap or 0.0
        self.widest = max(2 * span, self.required)
        self.induction = Induction(self.game, budget)
        self.records: list[Round] = []

    @property
    def bounds(self) -> tuple[float, float]:
        return self.induction.bounds

    @property
    def counted(self) -> float:
        return costs.WATCHED_POSITION * sum(
            table.size for table in self.induction.tables["red"].values()
        )

    @property
    def history(self) -> list[Round]:
        return self.records

    @property
    def doing(self) -> str:  # type: ignore[override]
        return self.induction.doing

    def adopt(self, earlier: Result) -> None:
        """Prove the tables again, unless their checksum shows that this release proved them."""
        assert isinstance(earlier, WatchedResult)
        game = self.game
        induction = self.induction
        self.records = no_tighter(earlier.history, *induction.bounds)  # if the time runs out here
        tables = earlier.tables
        faults: list[str] = []
        if tables.checksum != game.checksum(tables):
            induction.doing = "proving the stored tables again"
            tables, faults = reproved(game, tables, induction.last_table(), self.budget)
        induction.adopt(tables)
        for side in SIDES:
            with located("the result to resume is faulty"):
                bound, fault = first_bound(game, earlier, side, tables, induction.last_table())
            induction.offer(side, Certificate(getattr(earlier, side), -SIGN[side] * bound, PROVER))
            faults += [fault] * bool(fault)
        self.records = (
            no_tighter(earlier.history, *induction.bounds) if faults else [*earlier.history]
        )
        for fault in faults:
            warnings.warn(f"in the result to resume, {fault}; that is not used", stacklevel=4)

    def rounds(self) -> Iterator[object]:
        for _ in self.induction.rounds(self.aim):
            lower, upper = self.induction.bounds
            red, blue = (len(each.mix) for each in self.induction.best.values())
            seconds = self.seconds_before + self.budget.elapsed
            bounds = lower, upper, lower, upper
            self.records.append(
                Round(len(self.records) + 1, seconds, (lower + upper) / 2, *bounds, red, blue)
            )
            yield None

    def result(self, **facts: Any) -> Result:
        induction = self.induction
        middle = sum(induction.bounds) / 2 + 0.0
        made = certified(
            self.game.moves.game, induction.best, middle, history=tuple(self.records), **facts
        )
        return WatchedResult(**vars(made), tables=induction.stored(), listed=self.game)

    def advice(self, unfinished: Result) -> str:
        if unfinished.status == "stalled":
            return f"no gap below about {self.gap:.2g} can be proved, for rounding"
        return "the gap closes as each step is solved: resume it, or ask for a larger gap"

    def held_still(self) -> contextlib.AbstractContextManager[object]:
        return self.induction.lock

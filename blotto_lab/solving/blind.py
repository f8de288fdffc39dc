"""Solving a game whose sides commit to an allocation or a plan."""

from collections.abc import Iterator
from typing import Any

from blotto_core.model import Game, Result
from blotto_core.model.result import Round

from ..runtime.budget import Budget
from ..solvers.advice import advice
from ..solvers.configuration import default_gap
from ..solvers.loop import Loop, first_ledger
from ..solvers.paper import paper_rounds
from ..solvers.presolve.sites import Presolve
from ..solvers.site_game import SiteGame
from ..solvers.stakes import finest_gap
from ..solvers.warm_starts import warm_starts
from .resuming import adopt, resumable
from .work import SolveOptions, Work


class BlindSolve(Work):
    def __init__(
        self, game: Game, options: SolveOptions, earlier: Result | None, budget: Budget
    ) -> None:
        self.options = options
        self.budget = budget
        self.presolve, self.claims = (
            resumable(game, earlier) if earlier is not None else (Presolve(game), {})
        )
        self.game = SiteGame(self.presolve.site_sum, options.solver)
        self.required = default_gap(self.presolve) if options.gap is None else float(options.gap)
        self.widest = 2 * self.presolve.site_sum.weights.sum()
        self.ledger = first_ledger(self.game)

    @property
    def gap(self) -> float:
        return self.ledger.gap

    @property
    def history(self) -> list[Round]:
        return self.ledger.history

    def adopt(self, earlier: Result) -> None:
        adopt(self.game, self.ledger, earlier, self.claims, self.budget)

    def rounds(self) -> Iterator[object]:
        gap, count, seed, method, solver = self.options
        if method == "paper":
            return paper_rounds(self.game, self.ledger, solver, self.required, seed, self.budget)
        aim = gap or finest_gap(self.presolve.site_sum)
        loop = Loop(self.game, self.ledger, aim, self.required, seed, self.budget)
        return loop.rounds(count, warm_starts(self.game))

    def result(self, **facts: Any) -> Result:
        return self.presolve.result(dict(self.ledger.best), history=tuple(self.history), **facts)

    def advice(self, unfinished: Result) -> str:
        return advice(self.presolve.site_sum, unfinished)

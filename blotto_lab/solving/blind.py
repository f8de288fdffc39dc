"""Solving a game whose sides commit to an allocation or a plan."""

from collections.abc import Iterator
from typing import Any

from blotto_core.model import Game, Result
from blotto_core.model.result import Round

from ..runtime.budget import Budget
from ..solvers.loop import Loop, first_ledger
from ..solvers.paper import paper_rounds
from ..solvers.presolve.sites import Presolve
from ..solvers.site_game import SiteGame
from ..solvers.warm_starts import warm_starts
from .objectives import methods_for
from .resuming import adopt, resumable
from .similar import carried_over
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
        self.methods = methods_for(self.presolve, options.solver, symmetric=True)
        self.game = self.methods.game
        self.required = self.methods.default_gap() if options.gap is None else float(options.gap)
        self.widest = self.methods.widest
        self.may_widen = self.game.tuning.estimates
        self.ledger = first_ledger(self.game)
        self.loop: Loop | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        return self.ledger.bounds

    @property
    def counted(self) -> float:
        return self.loop.schedule.work if self.loop else 0.0

    @property
    def history(self) -> list[Round]:
        return self.ledger.history

    def adopt(self, earlier: Result) -> None:
        adopt(self.methods, self.ledger, earlier, self.claims, self.budget)

    def rounds(self) -> Iterator[object]:
        gap, count, seed, method, solver, similar, in_family, decides = self.options
        ledger = self.ledger
        budget = self.budget
        given = None
        if similar is not None:
            given = budget.aside(lambda: carried_over(similar, self.presolve))
            ledger.best = first_ledger(self.game, given).best
        if method == "paper":
            assert isinstance(self.game, SiteGame)  # `solve` refuses any other objective
            cold = not (given or ledger.history)
            return paper_rounds(self.game, ledger, solver, self.required, seed, cold, budget)
        aim = gap or self.methods.finest_gap()
        game = self.game
        if given and isinstance(game, SiteGame):
            game = SiteGame(game.site_sum, solver, nearby=True)
        self.loop = Loop(game, ledger, aim, self.required, seed, budget, decides)
        self.loop.schedule.in_family = in_family or similar is not None
        return self.loop.rounds(count, warm_starts(game, given))

    def result(self, **facts: Any) -> Result:
        both = dict(self.ledger.best)
        return self.presolve.result(both, self.game.value, history=tuple(self.history), **facts)

    def advice(self, unfinished: Result) -> str:
        return self.methods.advice(unfinished)

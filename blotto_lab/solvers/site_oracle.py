"""The best response to a mix in a sum over sites: local search, and a portfolio of provers."""

from dataclasses import dataclass

import numpy as np

from blotto_core.model import Floats

from ..runtime.budget import Budget
from .local_search.climbing import Found, Search, ranked, scoring_work
from .portfolio.scheduling import Lineup, Portfolio
from .problem import Problem


@dataclass(frozen=True)
class SiteOracle:
    problem: Problem
    local_search: Search
    lineup: Lineup

    @property
    def span(self) -> float:
        return self.problem.rule.total_weight

    def scores(self, choices: Floats) -> Floats:
        return self.problem.scores(choices)

    def scoring_work(self, choices: Floats) -> float:
        return scoring_work(self.problem, choices)

    def ranked(self, choices: Floats) -> Found:
        return ranked(self.problem, choices)

    def search(self, starts: Floats, rng: np.random.Generator, budget: Budget) -> Found:
        return self.local_search.climb(self.problem, starts, rng, budget)

    def first_bound(self) -> float:
        return self.problem.sitewise_bound()

    def rounding(self) -> float:
        return self.problem.rounding()

    def proof(self, known: Floats, budget: Budget) -> Portfolio:
        return Portfolio(self.lineup, self.problem, known, budget)

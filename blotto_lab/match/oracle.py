"""One side's best response to one mix: annealing, and a branch and bound."""

import functools
from collections.abc import Callable

import numpy as np

from blotto_core.model import Floats

from ..runtime.budget import Budget
from ..solvers.local_search.climbing import Found, scoring_work
from ..solvers.problem import Problem
from ..solvers.site_oracle import SiteOracle
from .annealing import anneal
from .problem import ALLOWANCE, MatchProblem
from .proof import BranchAndBound
from .terms import terms_of
from .units import Scale


class MatchOracle:
    """`for_total` gives the oracle of a sum over sites."""

    span = 1.0

    def __init__(
        self, problem: MatchProblem, scale: Scale, for_total: Callable[[Problem], SiteOracle]
    ) -> None:
        self.problem = problem
        self.for_total = for_total
        self.terms = functools.cache(functools.partial(terms_of, problem, scale))

    def scores(self, choices: Floats) -> Floats:
        return self.problem.scores(choices)

    def scoring_work(self, choices: Floats) -> float:
        return scoring_work(self.problem.total, choices)

    def ranked(self, choices: Floats) -> Found:
        return self.problem.ranked(choices)

    def search(self, starts: Floats, rng: np.random.Generator, budget: Budget) -> Found:
        return anneal(self.problem, self.terms(), starts, rng, budget)

    def first_bound(self) -> float:
        return self.problem.sitewise_bound()

    def rounding(self) -> float:
        return ALLOWANCE

    def proof(self, known: Floats, budget: Budget) -> BranchAndBound:
        return BranchAndBound(self.problem, self.terms, self.for_total, known, budget)

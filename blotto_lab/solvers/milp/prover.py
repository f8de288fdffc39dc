"""A best response from a MILP solver, whose bound counts only if search cannot beat it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from blotto_core.milp.response import allowance, solve_model, unless_beaten
from blotto_core.milp.solvers import MODELLING, Limits
from blotto_core.model import Floats

from ...runtime.budget import Budget
from .. import costs
from ..local_search.climbing import Search, ranked
from ..portfolio.prover import Run, Update
from ..problem import Problem

FINISHED = 1e-6  # of the total weight: a bound this close to its own response is the optimum
_MOST_CHOICES = 20_000  # with more binaries, even the first node takes minutes
_GUARD_STARTS = 8  # known responses that the guard climbs from, and twice as many random ones
_SHORT = 12  # sites times opposing allocations: up to here, the paper's MILP takes a moment
_SHORT_SHARE = 0.2  # of the effort goes to its nodes then, beyond one unit of work
_MOST_ROOTS = 10  # times its first node's work is the most that the incremental model counts


@dataclass(frozen=True)
class Milp:
    """A formulation on a solver, run once. It has no bound if the solver's cannot be trusted."""

    formulation: str  # "big_m", "choices" or "pieces", as results store it
    solver: str
    guard: Search
    nodes: float = math.inf
    wait: float = 0.0  # the work that other provers get first, since its own is anyone's guess

    @property
    def name(self) -> str:
        return f"{self.formulation}/{self.solver}"

    def applies(self, problem: Problem) -> bool:
        """Tell whether the formulation holds every allocation, at its true payoff or more."""
        if self.formulation == "choices":
            return problem.network.whole and problem.network.holdings <= _MOST_CHOICES
        if self.formulation == "pieces":
            return problem.rule.on_curves
        return not problem.rule.contest.jumps

    def first_cost(self, problem: Problem) -> float:
        return self.wait

    def updates(self, run: Run) -> Iterator[Update]:
        yield self.solve(run, self.nodes)

    def solve(self, run: Run, nodes: float, knots: float = math.inf) -> Update:
        """Return an update without work. Curves that have more than `knots` in all are relaxed."""
        problem = run.problem
        known = run.known
        if problem.sitewise_bound() <= run.given.scores[0] + 2 * problem.rounding():
            return Update(0.0, problem.sitewise_bound(), run.given, optimal=True)
        limits = Limits(0.5 * run.goal.slack, run.goal.target, nodes)
        model = self._model(problem, knots)
        solved, bound = solve_model(problem, model, self.solver, run.budget, limits)
        response = known[:1] if solved is None else solved[None]
        if bound < math.inf:
            bound = unless_beaten(bound, self._best_found(problem, response, known), self.solver)
        tolerance = allowance(problem) + FINISHED * problem.rule.total_weight
        optimal = bound <= problem.score(response[0]) + tolerance
        return Update(0.0, bound, ranked(problem, np.concatenate([response, known[:1]])), optimal)

    def _model(self, problem: Problem, knots: float) -> Any:
        # CVXPY takes a second to import.
        from blotto_core.formulations.big_m import arriving, big_m
        from blotto_core.formulations.choices import choices

        from .incremental import incremental

        with MODELLING:
            if self.formulation == "pieces":
                return incremental(problem, knots)
            write = {"big_m": big_m, "choices": choices}[self.formulation]
            return write(problem, arriving(problem.network))

    def _best_found(self, problem: Problem, response: Floats, known: Floats) -> float:
        """Search to the end, on a budget of its own: a guard that was cut short guards nothing."""
        rng = np.random.default_rng(0)
        given = np.concatenate([response, known[:_GUARD_STARTS]])
        starts = np.concatenate([given, problem.network.scattered(2 * _GUARD_STARTS, rng)])
        climbed = self.guard.climb(problem, starts, rng, Budget())
        return float(max(climbed.scores[0], *problem.scores(given)))


class MilpIfShort(Milp):
    """Against a very short mix, bounds on a grid are at their worst and the MILP at its best."""

    def first_cost(self, problem: Problem) -> float:
        count = len(problem.theirs)
        if count * problem.network.sites <= _SHORT:
            return 0.0
        return costs.PURE_MILP_SITE * problem.network.sites if count == 1 else math.inf

    def updates(self, run: Run) -> Iterator[Update]:
        update = self.solve(run, costs.MILP_NODES * (1 + _SHORT_SHARE * run.goal.effort))
        yield update._replace(work=costs.SHORT_MILP * update.optimal)


class MilpToFinish(Milp):
    """For whole robots of unequal strengths, which the other provers treat as divisible."""

    def first_cost(self, problem: Problem) -> float:
        return costs.INCREMENTAL_ROOT_SITE * problem.network.sites

    def updates(self, run: Run) -> Iterator[Update]:
        update = self.solve(run, 1 + costs.MILP_NODES * max(run.goal.effort, run.goal.dearest))
        root = self.first_cost(run.problem)
        work = root + min(run.goal.effort, _MOST_ROOTS * root)
        yield update._replace(work=work * (update.bound < math.inf))

"""The double oracle loop: Algorithm 1 of the paper, keeping the best mix proved for each side."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from .budget import Budget
from .game import SIDES, Game, Side, opponent
from .methods import Method
from .mix import Mix
from .oracles.problem import Goal, Problem
from .oracles.search import Found, ranked
from .result import Round


class Certificate(NamedTuple):
    """A mix, and a proof that no response earns the other side more than `concedes`."""

    mix: Mix
    concedes: float
    recipe: Mapping[str, Any]


class DoubleOracle:
    """A solve in progress. At every moment `best` holds two mixes with proved bounds."""

    def __init__(self, game: Game, method: Method, budget: Budget) -> None:
        self.game, self.method, self.budget = game, method, budget
        self.best: dict[Side, Certificate] = {}
        self.stalled = False
        for side in SIDES:
            mix = Mix(method.first_allocation(side)[None])
            bound = Problem(game, opponent(side), mix).sitewise_bound()
            self.best[side] = Certificate(mix, bound, {})

    @property
    def lower(self) -> float:
        return -self.best["red"].concedes

    @property
    def upper(self) -> float:
        return self.best["blue"].concedes

    def rounds(self, start: Mapping[Side, Mix] | None, count: float = math.inf) -> Iterator[Round]:
        """Play at most `count` rounds, until the caller has had enough or nothing new turns up."""
        method, pool = self.method, self.method.pool
        pool.add({side: (start[side] if start else self.best[side].mix).allocations for side in SIDES})
        number = 0
        while number < count and not self.stalled:
            number += 1
            mixes, value = method.equilibrium()  # lines 3 and 4
            found = self.respond(mixes, last=number == count)  # line 5
            yield Round(  # line 8
                round=number,
                seconds=self.budget.elapsed,
                value=value,
                lower_estimate=-float(found["blue"].scores[0]),
                upper_estimate=float(found["red"].scores[0]),
                lower=self.lower,
                upper=self.upper,
                red_support=len(mixes["red"]),
                blue_support=len(mixes["blue"]),
            )
            self.budget.check()
            added = pool.add(method.worth_adding(found, value))  # lines 6 and 7
            self.stalled = method.stalled(added, self.upper - self.lower)

    def respond(self, mixes: Mapping[Side, Mix], last: bool) -> dict[Side, Found]:
        """Return each side's responses to the other's mix, with a proof if one is due."""
        problems = {side: Problem(self.game, side, mixes[opponent(side)]) for side in SIDES}
        found = self.budget.both(lambda side: self.method.explore(problems[side], mixes[side]))
        goals = self.method.goals(found, last)
        return self.prove(problems, found, goals) if goals else found

    def prove(
        self,
        problems: Mapping[Side, Problem],
        found: Mapping[Side, Found],
        goals: Mapping[Side, Goal],
    ) -> dict[Side, Found]:
        """Bound both best responses, and keep each mix that concedes less than the best so far."""

        def attempt(side: Side) -> Any:
            problem, known = problems[side], found[side].allocations
            proof = self.method.prover(problem, known, goals[side], self.budget)
            if proof.bound < self.best[opponent(side)].concedes:
                self.best[opponent(side)] = Certificate(problem.against, proof.bound, proof.recipe)
            return proof

        proofs = self.budget.both(attempt)
        self.method.proved(proofs)
        return {
            side: self.method.merged(found[side], ranked(problems[side], proofs[side].responses))
            for side in SIDES
        }

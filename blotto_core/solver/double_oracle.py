"""The double oracle loop: Algorithm 1 of the paper, keeping the best mix proved for each side."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..model.game import SIDES, Game, Side, opponent
from ..model.mix import Mix
from ..model.result import Result, Round
from .budget import Budget
from .methods import Method
from .oracles.problem import Problem, Proof, ProofError
from .oracles.search import Found, ranked
from .verification import repeat_proof


class Certificate(NamedTuple):
    """A mix, and a proof that no response earns the other side more than `concedes`."""

    mix: Mix
    concedes: float
    recipe: Mapping[str, Any]
    prover: str


class DoubleOracle:
    """A solve in progress. At every moment `best` holds two mixes with proved bounds."""

    def __init__(self, game: Game, method: Method, budget: Budget) -> None:
        self.game, self.method, self.budget = game, method, budget
        self.best = {
            side: self._at_once(side, Mix(method.first_allocation(side)[None])) for side in SIDES
        }
        self.stalled = False

    @property
    def lower(self) -> float:
        return -self.best["red"].concedes

    @property
    def upper(self) -> float:
        return self.best["blue"].concedes

    def rounds(self, count: float = math.inf) -> Iterator[Round]:
        """Play at most `count` rounds, until the caller has had enough or nothing new turns up."""
        method, pool = self.method, self.method.pool
        pool.add({side: self.best[side].mix.allocations for side in SIDES})
        number = 0
        while number < count and not self.stalled:
            number += 1
            mixes, value = self.budget.aside(method.equilibrium)  # lines 3 and 4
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
            added = pool.add(method.worth_adding(found, value), method.patience)  # lines 6 and 7
            self.stalled = method.stalled(added, self.upper - self.lower)

    def respond(self, mixes: Mapping[Side, Mix], last: bool) -> dict[Side, Found]:
        """Return each side's responses to the other's mix, with a proof if one is due."""
        problems = {side: Problem(self.game, side, mixes[opponent(side)]) for side in SIDES}
        found = self.budget.both(lambda side: self.method.explore(problems[side], mixes[side]))
        goals = self.method.goals(found, last)
        proofs: dict[Side, Proof] = {}

        def prove(side: Side) -> Proof:
            problem, goal, earlier = problems[side], goals[side], proofs.get(side)
            if earlier and earlier.final:
                return earlier
            if earlier and earlier.resume:
                proof = earlier.resume(goal)
            else:
                proof = self.method.prover(problem, found[side].allocations, goal, self.budget)
            self.offer(opponent(side), problem.against, proof)
            return proof

        while goals:
            proofs = self.budget.both(prove)
            responses = {side: ranked(problems[side], proofs[side].responses) for side in SIDES}
            more = not self.budget.stopped and self.upper - self.lower > self.method.gap
            goals = self.method.further(proofs, responses) if more else {}
        return self.method.merged(found, responses) if proofs else found

    def adopt(self, earlier: Result) -> list[str]:
        """Go on from an earlier result. Prove its bounds again, and name those that fail."""
        mixes = {side: getattr(earlier, side) for side in SIDES}
        self.best = {side: self._at_once(side, mixes[side]) for side in SIDES}
        faults: dict[Side, str] = {}

        def prove(side: Side) -> Proof:
            proof, faults[side] = repeat_proof(earlier, side, self.budget)
            self.offer(side, mixes[side], proof)
            return proof

        self.method.resumed(mixes, self.budget.both(prove))
        self.budget.check()
        return [faults[side] for side in SIDES if faults[side]]

    def _at_once(self, side: Side, mix: Mix) -> Certificate:
        bound = Problem(self.game, opponent(side), mix).sitewise_bound()
        return Certificate(mix, bound, {}, "sites")

    def offer(self, side: Side, mix: Mix, proof: Proof) -> None:
        """Keep a side's mix if it is proved to concede less than the best so far."""
        if proof.bound < self.best[side].concedes:
            recipe = {**proof.recipe, "work": proof.work}
            self.best[side] = Certificate(mix, float(proof.bound), recipe, proof.prover)
        if not self.lower <= self.upper:
            raise ProofError(f"lower ({self.lower:.12g}) is above upper ({self.upper:.12g})")

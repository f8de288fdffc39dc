"""The two ways to fill in the double oracle loop: the paper's, and the tuned one."""

import math
from collections.abc import Mapping

import numpy as np

from .budget import Budget
from .checks import Floats
from .game import SIDES, Game, Side
from .mix import Mix
from .oracles.problem import Goal, Problem, Proof, Prover
from .oracles.search import Found, ranked, search
from .rules import Cyclic
from .schedule import EveryRound, Occasional
from .subgame.pool import Pool


class Method:
    """Algorithm 1 as printed: an exact subgame, and one proved best response a side each round."""

    patience = math.inf

    def __init__(self, game: Game, prover: Prover, gap: float, seed: int, budget: Budget) -> None:
        self.game, self.prover, self.gap, self.budget = game, prover, gap, budget
        self.rngs = dict(zip(SIDES, np.random.default_rng(seed).spawn(2), strict=True))
        self.pool = Pool(game, budget, self.patience)

    def first_allocation(self, side: Side) -> Floats:
        """Return the allocation that a side begins with."""
        return self.game.reach(side).sample(1, self.rngs[side])[0]

    def equilibrium(self) -> tuple[dict[Side, Mix], float]:
        """Return this round's mixes and their value."""
        return self.pool.solve_exactly()

    def explore(self, problem: Problem, own: Mix) -> Found:
        """Return the responses that come without a proof."""
        return ranked(problem, own.allocations[:1])

    def goals(self, found: Mapping[Side, Found], last: bool) -> dict[Side, Goal]:
        """Return what to prove this round, if anything."""
        return dict.fromkeys(SIDES, Goal())

    def further(self, proofs: Mapping[Side, Proof], found: Mapping[Side, Found]) -> dict[Side, Goal]:
        """Return how far to carry this round's proofs on, if at all."""
        return {}

    def merged(self, explored: dict[Side, Found], proved: dict[Side, Found]) -> dict[Side, Found]:
        """Return the responses of a round that had proofs."""
        return proved

    def worth_adding(self, found: Mapping[Side, Found], value: float) -> dict[Side, Floats]:
        """Choose the responses that enter the pool."""
        return {side: found[side].allocations[:1] for side in SIDES}

    def stalled(self, added: int, proved_gap: float) -> bool:
        """Tell whether further rounds are pointless."""
        return not added


class Tuned(Method):
    """Many searched responses a round, a subgame solved only as well as needed, and few proofs."""

    patience = 5

    def __init__(self, game: Game, prover: Prover, gap: float, seed: int, budget: Budget) -> None:
        super().__init__(game, prover, gap, seed, budget)
        self.pool.patience = P["patience"]
        self.cyclic = isinstance(game.robots, Cyclic)
        self.schedule = (Occasional if self.cyclic else EveryRound)(gap, budget)
        self.weight = float(game.weights.sum())
        self.estimate = self.weight  # the gap that search saw last round
        self.exact = False

    def first_allocation(self, side: Side) -> Floats:
        # Staying put keeps the amounts that the starts have, and so the curves' knots few.
        reach = self.game.reach(side)
        return reach._nearest(reach.start)

    def equilibrium(self) -> tuple[dict[Side, Mix], float]:
        fine = max(self.gap, self.estimate) < P["fine"] * self.weight
        small = not self.cyclic and len(self.pool) <= P["small"] and self.gap < 1e-3 * self.weight
        self.exact = small or (fine and len(self.pool) <= 1500)
        if self.exact:
            return self.pool.solve_exactly()
        return self.pool.solve_roughly(P["tol"] * self.estimate, (P["lo"], P["hi"]))

    def explore(self, problem: Problem, own: Mix) -> Found:
        rng = self.rngs[problem.side]
        count = int(max(P["add"], P["grow"] * len(own)))
        fresh = int(P["fresh"] * count) if self.cyclic or self.game.whole else 0
        played = own.allocations[rng.integers(len(own), size=count - fresh)]
        starts = np.concatenate([played, problem.reach._scattered(fresh, rng, P["alpha"])])
        return search(problem, starts, rng, self.budget)

    def goals(self, found: Mapping[Side, Found], last: bool) -> dict[Side, Goal]:
        scores = {side: float(found[side].scores[0]) for side in SIDES}
        work, self.pool.work = self.pool.work + max(found[side].work for side in SIDES), 0.0
        return self.schedule.goals(scores, work, last)

    def further(self, proofs: Mapping[Side, Proof], found: Mapping[Side, Found]) -> dict[Side, Goal]:
        estimate = sum(float(found[side].scores[0]) for side in SIDES)
        return self.schedule.further(list(proofs.values()), estimate)

    def merged(self, explored: dict[Side, Found], proved: dict[Side, Found]) -> dict[Side, Found]:
        return {side: explored[side].joined(proved[side]) for side in SIDES}

    def worth_adding(self, found: Mapping[Side, Found], value: float) -> dict[Side, Floats]:
        self.estimate = float(found["red"].scores[0] + found["blue"].scores[0])
        least = {"red": value + 1e-10 * self.weight, "blue": 1e-10 * self.weight - value}
        return {side: found[side].allocations[found[side].scores > least[side]] for side in SIDES}

    def stalled(self, added: int, proved_gap: float) -> bool:
        return self.schedule.stalled(self.exact and not added, proved_gap)


P = dict(fine=1e-3, small=150, tol=0.4, lo=50, hi=1000, add=80, grow=0.03, fresh=0.2, alpha=1, patience=5)

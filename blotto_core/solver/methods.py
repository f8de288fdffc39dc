"""The two ways to fill in the double oracle loop: the paper's, and the tuned one."""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from ..model.checks import Floats
from ..model.game import SIDES, Game, Side
from ..model.mix import Mix
from ..model.rules import Cyclic
from .budget import Budget
from .oracles.problem import Goal, Problem, Proof, Prover
from .oracles.search import Found, ranked, search
from .schedule import EveryRound, Occasional
from .stakes import default_gap, finest_gap, stakes
from .subgame.pool import Equilibrium, Pool

Responses = dict[Side, Found]
Goals = dict[Side, Goal]
_CHEAP_WORK = 1.0  # about a second, which nobody minds spending on an exact answer


class Method:
    """Algorithm 1 as printed: an exact subgame, and one proved best response a side each round."""

    def __init__(
        self, game: Game, prover: Prover, gap: float | None, seed: int, budget: Budget
    ) -> None:
        self.game, self.prover, self.budget = game, prover, budget
        self.required = default_gap(game) if gap is None else float(gap)
        self.gap = self.required  # the gap at which to stop
        self.rngs = dict(zip(SIDES, np.random.default_rng(seed).spawn(2), strict=True))
        self.pool = Pool(game, budget)
        self.patience = math.inf  # the rounds for which an unplayed allocation stays in the pool

    def first_allocation(self, side: Side) -> Floats:
        """Return the allocation that a side begins with."""
        return self.game.reach(side).sample(1, self.rngs[side])[0]

    def resumed(self, mixes: Mapping[Side, Mix], proofs: Mapping[Side, Proof]) -> None:
        """Take note that the solve goes on from these mixes."""

    def equilibrium(self) -> Equilibrium:
        """Return this round's mixes and their value."""
        return self.pool.solve_exactly()

    def explore(self, problem: Problem, own: Mix) -> Found:
        """Return the responses that come without a proof."""
        return ranked(problem, own.allocations[:1])

    def goals(self, found: Responses, last: bool) -> Goals:
        """Return what to prove this round, if anything."""
        return dict.fromkeys(SIDES, Goal())

    def further(self, proofs: Mapping[Side, Proof], found: Responses) -> Goals:
        """Return how far to carry this round's proofs on, if at all."""
        return {}

    def merged(self, explored: Responses, proved: Responses) -> Responses:
        """Return the responses of a round that had proofs."""
        return proved

    def worth_adding(self, found: Responses, value: float) -> dict[Side, Floats]:
        """Choose the responses that enter the pool."""
        return {side: found[side].allocations[:1] for side in SIDES}

    def stalled(self, added: int, proved_gap: float) -> bool:
        """Tell whether further rounds are pointless."""
        return not added


class Tuned(Method):
    """Many searched responses a round, a subgame solved only as well as needed, and few proofs."""

    def __init__(
        self, game: Game, prover: Prover, gap: float | None, seed: int, budget: Budget
    ) -> None:
        super().__init__(game, prover, gap, seed, budget)
        if gap is None:
            self.gap = finest_gap(game)  # for as long as that is cheap
        self.cyclic = isinstance(game.robots, Cyclic)
        self.schedule = (Occasional if self.cyclic else EveryRound)(self.gap, budget)
        self.span = stakes(game).span
        self.estimate = self.least_estimate = self.span  # the gap as search sees it
        # Narrow peaks are hard to find twice, so search keeps returning to the best it has seen.
        self.peaks: dict[Side, deque[Floats]] = {side: deque(maxlen=600) for side in SIDES}
        self.exact, self.exact_rounds, self.support = False, 0, 0

    def first_allocation(self, side: Side) -> Floats:
        # Staying put keeps to the amounts that the starts have, so the curves' knots stay few.
        reach = self.game.reach(side)
        return reach._nearest(reach.start)

    def resumed(self, mixes: Mapping[Side, Mix], proofs: Mapping[Side, Proof]) -> None:
        self.estimate = sum(proof.bound for proof in proofs.values()) / 4
        self.support = max(map(len, mixes.values()))
        self.schedule.work += max(proof.work for proof in proofs.values())

    def equilibrium(self) -> Equilibrium:
        # Regret matching is far faster on long mixes, but only an exact solution gets the last
        # digits. So exact solutions are for small gaps: on short mixes, or once the end is near.
        small = self.support <= 60 and (self.game.whole or not self.cyclic)
        near = self.least_estimate < 1e-3 * self.span and self.support <= 1500
        self.exact = self.gap < 1e-4 * self.span and (small or near) and len(self.pool) <= 3500
        self.exact_rounds += self.exact
        self.patience = 10 + self.exact_rounds // 10 if self.exact else 5
        if self.exact:
            solved = self.pool.solve_exactly(central=not small or self.exact_rounds > 25)
        else:
            solved = self.pool.solve_roughly(0.3 * self.estimate)
        self.support = max(map(len, solved.mixes.values()))
        return solved

    def explore(self, problem: Problem, own: Mix) -> Found:
        rng = self.rngs[problem.side]
        count = max(90, len(own) // 25) if self.cyclic and not self.exact else 30 + len(own) // 200
        starts, work = own.allocations[rng.integers(len(own), size=count)], 0.0
        # Random amounts would give divisible robots of one type ever more knots.
        if self.cyclic or self.game.whole:
            part, kind = count // 6, rng.integers(self.game.robots.types)
            starts[:part] = problem.reach._scattered(part, rng, 0.4)
            starts[part : 2 * part, kind] = starts[-part:, kind]  # types move independently
        if self.cyclic and len(self.peaks[problem.side]):
            again = ranked(problem, np.array(self.peaks[problem.side]))
            best = again.allocations[: 2 * count]
            starts[2 * part : 3 * part] = best[(len(best) * rng.random(part) ** 3).astype(int)]
            work = again.work
        found = search(problem, starts, rng, self.budget)
        return found._replace(work=found.work + work)

    def goals(self, found: Responses, last: bool) -> Goals:
        work, self.pool.work = self.pool.work + max(found[side].work for side in SIDES), 0.0
        self.settle(work)
        return self.schedule.goals(_best(found), work, last)

    def further(self, proofs: Mapping[Side, Proof], found: Responses) -> Goals:
        self.settle(max(proof.work for proof in proofs.values()))
        return self.schedule.further(list(proofs.values()), sum(_best(found).values()))

    def settle(self, uncounted: float) -> None:
        """Once the work is no longer cheap, aim only at the gap that is required."""
        if self.schedule.work + uncounted > _CHEAP_WORK:
            self.gap = self.schedule.gap = self.required

    def merged(self, explored: Responses, proved: Responses) -> Responses:
        for side in SIDES if self.cyclic else ():
            self.peaks[side].extend(proved[side].allocations)
        return {side: explored[side].joined(proved[side]) for side in SIDES}

    def worth_adding(self, found: Responses, value: float) -> dict[Side, Floats]:
        self.estimate = max(sum(_best(found).values()), 0)
        self.least_estimate = min(self.least_estimate, self.estimate)
        for side in SIDES if self.cyclic else ():
            self.peaks[side].extend(found[side].allocations[:4].copy())
        least = {"red": value + 1e-10 * self.span, "blue": 1e-10 * self.span - value}
        return {side: found[side].allocations[found[side].scores > least[side]] for side in SIDES}

    def stalled(self, added: int, proved_gap: float) -> bool:
        return self.schedule.stalled(self.exact and not added, proved_gap)


def _best(found: Responses) -> dict[Side, float]:
    return {side: float(found[side].scores[0]) for side in SIDES}

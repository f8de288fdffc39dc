"""The tuned double oracle: many searched responses a round, a rough subgame, and few proofs."""

import itertools
from collections.abc import Iterator, Mapping

import numpy as np

from ..model import SIDES, Mix, Problem, Side, opponent
from ..model.certificates import Ledger
from ..runtime.budget import Budget
from .proofs.proof import Proof
from .search.climbing import EVENNESS, Found, ranked
from .subgame.accuracy import Subgame
from .subgame.pool import Pool
from .toolkits import toolkit_for

_ROUND_WORK = 2e-3  # Python's own share of a round
_FEW_STARTS = 30  # of search, when the subgame is exact: each response then makes its LP dearer


class Tuned:
    """A solve that goes on from a ledger. It stops at `required`, or at `gap` if that is cheap."""

    def __init__(
        self, ledger: Ledger, solver: str, gap: float, required: float, seed: int, budget: Budget
    ) -> None:
        self.ledger, self.budget, self.kit = ledger, budget, toolkit_for(ledger.game)
        self.prover = self.kit.prover(solver)
        earlier = max(best.recipe.get("work", 0.0) for best in ledger.best.values())
        self.schedule = self.kit.schedule(gap, required, earlier, budget)
        self.rngs = dict(zip(SIDES, np.random.default_rng(seed).spawn(2), strict=True))

    @property
    def finished(self) -> bool:
        return bool(self.ledger.history) and self.ledger.gap <= self.schedule.gap

    def rounds(self, count: int | None) -> Iterator[None]:
        """Yield after each round, until it is finished or stalls. Round `count` has a proof."""
        ledger, budget, pool = self.ledger, self.budget, Pool(self.ledger.game, self.budget)
        if self.finished:
            return
        pool.add({side: ledger.best[side].mix.allocations for side in SIDES})
        subgame = Subgame(pool, ledger.game.whole or self.kit.exact_sites > 0, ledger.gap)
        for number in itertools.count(1):
            mixes, value = budget.aside(lambda: subgame.solve(self.schedule.gap))
            starts = _FEW_STARTS if subgame.exact else self.kit.starts
            work, pool.work = _ROUND_WORK + pool.work, 0.0
            found = self.respond(mixes, starts, work, last=number == count)
            ledger.record(mixes, value, _best(found), budget.elapsed)
            yield
            if self.finished:
                return
            budget.check()
            if self.schedule.stalled(subgame.extend(found, value), ledger.gap):
                return

    def respond(
        self, mixes: Mapping[Side, Mix], starts: int, work: float, last: bool
    ) -> dict[Side, Found]:
        """Search from the allocations that each side plays, and prove bounds if that is due."""
        problems = {s: Problem.of(self.ledger.game, s, mixes[opponent(s)]) for s in SIDES}
        proofs: dict[Side, Proof] = {}

        def search(side: Side) -> Found:
            rng, own = self.rngs[side], mixes[side].allocations
            drawn, count = own[rng.integers(len(own), size=starts)], self.kit.scattered
            drawn[:count] = problems[side].network.scattered(count, rng, EVENNESS)
            return self.kit.search.climb(problems[side], drawn, rng, self.budget)

        def prove(side: Side) -> Proof:
            proof, goal = proofs.get(side), goals[side]
            if not (proof and (proof.final or proof.resume)):
                proof = self.prover(problems[side], found[side].allocations, goal, self.budget)
            elif proof.resume and not proof.final:
                proof = proof.resume(goal)
            self.ledger.offer(opponent(side), proof.certificate(mixes[opponent(side)]))
            return proof

        found, met = self.budget.both(search), {}
        goals = self.schedule.goals(_best(found), work + max(f.work for f in found.values()), last)
        while goals:
            proofs = self.budget.both(prove)
            met = {side: ranked(problems[side], proofs[side].responses) for side in SIDES}
            if self.budget.stopped or self.ledger.gap <= self.schedule.gap:
                break
            goals = self.schedule.further(list(proofs.values()), sum(_best(met).values()))
        return {side: found[side].joined(met[side]) for side in met} or found


def _best(found: Mapping[Side, Found]) -> dict[Side, float]:
    return {side: float(found[side].scores[0]) for side in SIDES}

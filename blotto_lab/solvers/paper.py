"""The method `paper`: the core's Algorithm 1 and MILP, under a time limit and with checkpoints."""

import warnings
from collections.abc import Iterator

import numpy as np

from blotto_core.double_oracle import iterate
from blotto_core.model import SIDES, Floats, Mix, Side, opponent
from blotto_core.oracle import Answer

from ..runtime.budget import Budget
from .ledger import Ledger
from .milp.prover import FINISHED, Milp
from .portfolio.proof import Goal, Proved
from .portfolio.scheduling import Lineup
from .site_game import SiteGame


def paper_response(game: SiteGame, side: Side, against: Mix, solver: str, budget: Budget) -> Proved:
    """Run the MILP to its end. Where its bound cannot be trusted, neither can its response.

    Then the provers of the method `auto` give both, in one unit of work.
    """
    site_sum = game.site_sum
    configuration = game.configuration
    formulation = "choices" if site_sum.rule.contest.jumps else "big_m"
    oracle = game.oracle(side, against, Lineup([Milp(formulation, solver, configuration.search)]))
    proved = oracle.proof(site_sum.networks[side].staying(), budget).advance(Goal())
    weight = site_sum.rule.total_weight
    loose = proved.bound - oracle.ranked(proved.responses[:1]).scores[0] - 2 * oracle.rounding()
    if proved.prover != "sites" or loose <= FINISHED * weight or budget.stopped:
        return proved
    warnings.warn(
        "the paper's MILP gives no bound that can be trusted here, as happens with large ratios or "
        "a small threshold: the prover of the method auto stands in for it",
        stacklevel=2,
    )
    proof = game.oracle(side, against, Lineup(configuration.provers)).proof(
        proved.responses, budget
    )
    return proof.advance(Goal(slack=configuration.response_gap * weight, effort=1))


class _WithMilp:
    """The core's `ZeroSumGame`. Each bound goes to the ledger at once, as time may run out."""

    def __init__(self, game: SiteGame, solver: str, ledger: Ledger, budget: Budget) -> None:
        self.game = game
        self.solver = solver
        self.ledger = ledger
        self.budget = budget

    def matrix(self, red: Floats, blue: Floats) -> Floats:
        return self.game.matrix(red, blue)

    def best_response(self, side: Side, against: Mix, known: Floats) -> Answer:
        proved = paper_response(self.game, side, against, self.solver, self.budget)
        self.ledger.offer(opponent(side), proved.certificate(against))
        reachable = self.game.strategies[side].nearest(proved.responses[:1])
        [best], [earned], _ = self.game.oracle(side, against).ranked(reachable)
        return Answer(best, float(earned), proved.certificate(against))


def paper_rounds(
    game: SiteGame, ledger: Ledger, solver: str, gap: float, seed: int, cold: bool, budget: Budget
) -> Iterator[None]:
    """Yield after each round. It begins from random allocations if `cold`, or else the ledger's."""
    first = {side: ledger.best[side].mix.allocations for side in SIDES}
    if cold:
        rngs = zip(SIDES, np.random.default_rng(seed).spawn(2), strict=True)
        first = {side: game.site_sum.networks[side].scattered(1, rng) for side, rng in rngs}
    iterations = iterate(_WithMilp(game, solver, ledger, budget), first, budget.both, budget)
    grown = True
    while grown and not (ledger.history and ledger.gap <= gap):
        budget.check()
        mixes, answers, grown = next(iterations)
        earned = {side: answers[side].earned for side in SIDES}
        value = game.site_sum.value(mixes["red"], mixes["blue"])
        ledger.record(mixes, value, earned, budget.elapsed)
        yield

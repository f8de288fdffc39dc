"""The tuned double oracle: rounds of better mixes, and few proofs of them.

It knows a game only through `interface.py`.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from blotto_core.model import SIDES, Floats, Mix, Side, opponent
from blotto_core.model.certificates import Certificate
from blotto_core.model.result import DOUBT

from ..games.mixes import truncated
from ..runtime.budget import Budget
from . import costs
from .interface import Oracle, SearchableGame
from .ledger import FORECAST, Ledger
from .local_search.climbing import Found
from .multistart import MultiStart
from .portfolio.proof import Proof, Proved
from .restricted_game.accuracy import Accuracy
from .restricted_game.averages import AverageMix
from .restricted_game.matrix import Equilibrium, RestrictedGame

_FEW_STARTS = 30  # of search, when the restricted game is exact: each response makes its LP dearer

# Of regret matching, in a round whose mixes are averaged. With 30 or 200, the mean gains less.
_AVERAGED_ITERATIONS = 60
# Divisible robots' mixes are averaged from this length. On G1 with C = 1/16, search then gains
# 0.036 against them after 45 rounds, in place of 0.059. Against shorter ones it gains no less.
_LONG_MIX = 900
_PROVED_LENGTHS = 2  # times a round's mix: their mean is cut to that, to keep its proof cheap
_WINDOW = 7  # rounds in that mean. With many more, the cut would take too much of it.
_PROOF_ERROR = 0.125  # of search's gap, on each side: a proof that has less room seldom succeeds
_JUDGING = 5  # times fewer starts search against the mean, which is about that much longer

# Proposes mixes for some rounds, and yields after each. It is told whether a round is the last.
Phase = Callable[["Loop", Iterator[bool]], Iterator[None]]


def first_ledger(game: SearchableGame, given: Mapping[Side, Mix] | None = None) -> Ledger:
    """Return each side's first mix, with the wide bound that takes no work."""
    mixes = given or {side: game.strategies[side].first_mix() for side in SIDES}
    return Ledger({side: first_certificate(game, side, mixes[side]) for side in SIDES})


def first_certificate(game: SearchableGame, side: Side, mix: Mix) -> Certificate:
    return Certificate(mix, game.oracle(opponent(side), mix).first_bound(), "sites")


def certificate_for(game: SearchableGame, side: Side, mix: Mix, proved: Proved) -> Certificate:
    """Return what is proved of a side's mix; and if the game keeps estimates, what search found."""
    certificate = proved.certificate(mix)
    if not game.tuning.estimates:
        return certificate
    earned = float(game.oracle(opponent(side), mix).ranked(proved.responses[:1]).scores[0])
    doubt = {DOUBT: max(proved.bound - earned, 0.0), FORECAST: proved.forecast}
    return certificate._replace(recipe={**certificate.recipe, **doubt})


@dataclass
class _Mean:
    """Of some rounds."""

    mixes: dict[Side, AverageMix]
    value: float


class Loop:
    """A solve that goes on from a ledger. It stops at `required`, or at `aim` if that is cheap.

    It also stops at bounds that `decide` the caller's question.
    """

    def __init__(
        self,
        game: SearchableGame,
        ledger: Ledger,
        aim: float,
        required: float,
        seed: int,
        budget: Budget,
        decide: Callable[[float, float], bool] = lambda lower, upper: False,
    ) -> None:
        self.game = game
        self.decide = decide
        self.against_given: dict[Side, Found] = {}  # responses to mixes from another game
        self.ledger = ledger
        self.aim = aim
        self.required = required
        self.budget = budget
        earlier = max(best.recipe.get("work", 0.0) for best in ledger.best.values())
        self.schedule = game.tuning.schedule(aim, required, earlier, budget)
        self.searches = {
            side: MultiStart(game.strategies[side], game.tuning.diversifies, rng)
            for side, rng in zip(SIDES, np.random.default_rng(seed).spawn(2), strict=True)
        }

    @property
    def finished(self) -> bool:
        return bool(self.ledger.history) and self._would_do(*self.ledger.bounds)

    def _would_do(self, lower: float, upper: float) -> bool:
        return upper - lower <= self.schedule.gap or self.decide(lower, upper)

    def _may_finish(self, found: Mapping[Side, Found]) -> bool:
        """Tell whether a proof that comes near these responses would do."""
        best = _best(found)
        error = _PROOF_ERROR * sum(best.values())
        lower, upper = self.ledger.bounds
        return self._would_do(max(-best["blue"] - error, lower), min(best["red"] + error, upper))

    def rounds(self, count: int | None, warm_starts: Iterable[Phase] = ()) -> Iterator[None]:
        """Yield after each round, until it is finished or stalls. Round `count` has a proof."""
        lasts = (number == count for number in itertools.count(1))
        for phase in warm_starts:
            if not self.finished:
                yield from phase(self, lasts)
        if not self.finished:
            yield from self._double_oracle(lasts)

    def _double_oracle(self, lasts: Iterator[bool]) -> Iterator[None]:
        """Grow a restricted game by best responses, as in Algorithm 1."""
        game = self.game
        ledger = self.ledger
        restricted = RestrictedGame(game, self.budget)
        restricted.add({side: self._played(side) for side in SIDES})
        gap = ledger.gap
        if self.against_given:
            gap = min(gap, max(sum(_best(self.against_given).values()), self.aim))
            restricted.add({side: found.allocations for side, found in self.against_given.items()})
        accuracy = Accuracy(restricted, game.tuning.tolerance, game.finite, gap)
        mean: _Mean | None = None
        while not (game.tuning.estimates and restricted.crowded):
            mixes, value = self.budget.aside(lambda: accuracy.solve(self.schedule.gap))
            many = max(game.tuning.starts, int(game.tuning.growth * accuracy.support))
            starts = _FEW_STARTS if accuracy.exact else many
            work = costs.ROUND + restricted.work
            restricted.work = 0.0
            if not (mean or game.finite) and accuracy.support > _LONG_MIX:
                mean = _Mean({s: AverageMix(mixes[s], 0, _WINDOW) for s in SIDES}, value)
            if mean:
                found = self._offer_mean(mean, Equilibrium(mixes, value), starts, work, next(lasts))
            else:
                found = self.respond(mixes, starts, work, next(lasts), self.schedule.sparing)
                self.record(mixes, value, found)
            yield
            if self.finished:
                return
            self.budget.check()
            if self.schedule.stalled(accuracy.extend(found, value), ledger.gap):
                return
        yield from self._averaging(restricted, lasts)

    def _played(self, side: Side) -> Floats:
        """Return the strategies of the side's best mix so far: the likeliest, if it is a mean."""
        allowed = self.game.strategies[side]
        mix = self.ledger.best[side].mix
        played = allowed.played(mix)
        room = self.game.tuning.room
        return played if len(played) <= room else allowed.played(truncated(mix, room))

    def _averaging(self, restricted: RestrictedGame, lasts: Iterator[bool]) -> Iterator[None]:
        """Go on with a restricted game that is full, and offer the mean of its mixes."""
        game = self.game
        budget = self.budget
        starts = max(game.tuning.starts, int(game.tuning.growth * len(restricted)))
        averages = {}
        for side, best in self.ledger.best.items():
            beyond = len(game.strategies[side].played(best.mix)) - len(restricted)  # if resumed
            averages[side] = AverageMix(best.mix, max(beyond, 0) // starts)
        mean = _Mean(averages, sum(self.ledger.bounds) / 2)
        for last in lasts:
            latest = budget.aside(lambda: restricted.solve_roughly(0, _AVERAGED_ITERATIONS))
            work = costs.ROUND + restricted.work
            restricted.work = 0.0
            found = self._offer_mean(mean, latest, starts, work, last)
            yield
            if self.finished or self.schedule.stalled(False, self.ledger.gap):
                return
            budget.check()
            restricted.add({side: found[side].allocations for side in SIDES})

    def _offer_mean(
        self, mean: _Mean, latest: Equilibrium, starts: int, work: float, last: bool
    ) -> dict[Side, Found]:
        """Return responses to the latest mixes, but judge and record the mean of the rounds."""
        found = self._search(self._oracles(latest.mixes), latest.mixes, starts)
        mixes = {side: mean.mixes[side].updated(latest.mixes[side]) for side in SIDES}
        if not self.game.tuning.estimates:
            most = _PROVED_LENGTHS * max(map(len, latest.mixes.values()))
            mixes = {side: truncated(mix, most) for side, mix in mixes.items()}
        mean.value += mean.mixes["red"].share * (latest.value - mean.value)
        work += max(each.work for each in found.values())
        self.record(mixes, mean.value, self.respond(mixes, starts // _JUDGING, work, last))
        return found

    def _oracles(self, mixes: Mapping[Side, Mix]) -> dict[Side, Oracle]:
        return {side: self.game.oracle(side, mixes[opponent(side)]) for side in SIDES}

    def _search(
        self, oracles: Mapping[Side, Oracle], mixes: Mapping[Side, Mix], starts: int
    ) -> dict[Side, Found]:
        budget = self.budget
        return budget.both(lambda s: self.searches[s].search(oracles[s], mixes[s], starts, budget))

    def respond(
        self, mixes: Mapping[Side, Mix], starts: int, work: float, last: bool, sparing: bool = False
    ) -> dict[Side, Found]:
        """Search for each side's responses, and prove bounds on them if that is due.

        If `sparing`, it is due only if it might end the solve.
        """
        budget = self.budget
        oracles = self._oracles(mixes)
        found = self._search(oracles, mixes, starts)
        work += max(each.work for each in found.values())
        if sparing and not (last or self._may_finish(found)):
            self.schedule.skip(work)
            return found
        goals = self.schedule.goals(_best(found), work, last)
        proofs: dict[Side, Proof] = {}
        met: dict[Side, Found] = {}

        def prove(side: Side) -> Proved:
            if side not in proofs:
                proofs[side] = oracles[side].proof(found[side].allocations, budget)
            proved = proofs[side].advance(goals[side])
            other = opponent(side)
            self.ledger.offer(other, certificate_for(self.game, other, mixes[other], proved))
            return proved

        while goals:
            proved = budget.both(prove)
            met = {side: oracles[side].ranked(proved[side].responses) for side in SIDES}
            if budget.stopped or self._would_do(*self.ledger.bounds):
                break
            goals = self.schedule.further(list(proved.values()), sum(_best(met).values()))
        for side in met:
            self.searches[side].memory.extend(met[side].allocations)
            found[side] = found[side].joined(met[side])
        return found

    def record(self, mixes: Mapping[Side, Mix], value: float, found: Mapping[Side, Found]) -> None:
        self.ledger.record(mixes, value, _best(found), self.budget.elapsed)


def _best(found: Mapping[Side, Found]) -> dict[Side, float]:
    return {side: float(found[side].scores[0]) for side in SIDES}

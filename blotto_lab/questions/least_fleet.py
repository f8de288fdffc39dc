"""How many robots a side needs for a target, by doubling and bisection."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from blotto_core.model import Game, InputError, Result, Side, checks, opponent
from blotto_core.model.checks import Infeasible
from blotto_core.model.game import cases_of
from blotto_core.model.result import interval
from blotto_core.model.robots import titles

from ..games.cases import starts_of
from ..games.steps import step_weights
from . import monotonicity
from .study import Study
from .variants import column_of, rows_of, with_starts

if TYPE_CHECKING:
    import pandas as pd

_TIME = 1 / 3  # of what is left goes to one fleet, as few are near enough to the target to need it
# Where no fleet can be ruled out, the search ends at so many times the other side's; or where each
# must be tried in turn, after so many.
_MOST_TIMES = 2000
_MOST_IN_TURN = 200
_FINER = 0.1  # of the default gap: a cheap solve gets that narrow, so fleets are told apart to it


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LeastFleet:
    """A fleet of `enough` is proved to reach the target, and one of `too_few` proved not to.

    Attributes
    ----------
    status : str
        `converged` if no fleet between them is worth trying; `undecided` if some were tried in
        vain; `unreachable` if no fleet is enough; or `stalled`, `time_limit` or `interrupted`.
    tried : DataFrame
        For each `fleet` that was tried, `lower` and `upper` of red's payoff, and the `verdict`.
    result : Result or None
        Of the game with `enough`, solved only as far as that took.
    """

    side: Side
    value: float
    enough: float | None
    too_few: float | None
    status: str
    tried: "pd.DataFrame"
    result: Result | None
    unit: str  # what a fleet counts, in words
    note: str

    def __repr__(self) -> str:
        aim = "at least" if self.side == "red" else "at most"
        lines = [f"{self.side}'s fleet, in {self.unit}, for a value of {aim} {self.value:.12g}"]
        rows = self.tried.set_index("fleet").to_dict("index")
        for label, fleet in (("enough", self.enough), ("too few", self.too_few)):
            text = "none is proved"
            if fleet is not None:
                low = rows[fleet]["lower"]
                proved = (
                    "no lawful move" if math.isnan(low) else interval(low, rows[fleet]["upper"])
                )
                text = f"{fleet:.12g}, with {proved}"
            lines.append(f"{label:<10}{text}")
        return "\n".join(
            [*lines, f"{'status':<10}{self.status}" + f": {self.note}" * bool(self.note)]
        )


class _Tried(NamedTuple):
    verdict: str  # enough, too few, too many or undecided
    result: Result | None = None
    note: str = ""  # why there is no result
    beyond: float = math.inf  # bounds the side's own payoff with any larger fleet


def least_fleet(
    game: Game,
    side: Side,
    value: float,
    *,
    at: Hashable | None = None,
    robot_type: int | str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool = True,
) -> LeastFleet:
    """Find the fewest robots with which red's payoff is at least `value`, or for blue at most.

    Parameters
    ----------
    at : site, optional
        Where they start, in place of those of their type that are there. Without it, the fleet is
        a factor on the side's whole start, which needs divisible robots.
    robot_type : int or str, optional
        Which type is counted or multiplied. With `at`, a game of several types needs it.
    gap : float, optional
        A fleet whose interval is this narrow and still holds `value` is undecided.
    time_limit : float, optional
        For all the solves together. After that or Ctrl-C, the answer has what was proved.
    """
    study = Study(game, side, gap, time_limit, seed, progress)
    search = _Bisection(study, checks.number(value, "value"), at, robot_type)
    with study:
        while not study.stop and (fleet := search.next_fleet()) is not None:
            study.doing = f"a fleet of {fleet:.12g}"
            search.trials[fleet] = search.trial(fleet)
    answer = search.answer()
    study.warn_if_interrupted(answer)
    return answer


class _Bisection:
    """A fleet of n starts as `fixed + n * unit`, in each case."""

    def __init__(self, study: Study, value: float, at: Hashable | None, robot_type: Any) -> None:
        game = study.game
        self.study = study
        self.value = value
        self.target = study.sign * value
        self.trials: dict[float, _Tried] = {}
        self.refusal = ""  # why some fleet's game could not be solved, such as its size
        starts = starts_of(game, study.side)
        kinds = rows_of(game, robot_type)
        varied = np.zeros(starts.shape, bool)
        varied[:, kinds, slice(None) if at is None else column_of(game, at, "at")] = True
        self.fixed = starts * ~varied
        self.unit = starts * varied if at is None else 1.0 * varied
        self.present = np.ones(len(starts)) if at is None else starts[varied]
        self.words = _unit_words(game, study.side, at, kinds, bool(self.unit.any()))
        added = self.unit.max(axis=0) > 0
        self.monotone = monotonicity.never_hurts(game, study.side, added, math.inf)
        rule = game.rule
        rival = starts_of(game, opponent(study.side)).sum(axis=(1, 2)).max()
        size = self.unit.sum(axis=(1, 2)).max()
        self.largest = _MOST_TIMES * (rival + rule.threshold * rule.extents.max()) / size
        # The most that one unit of the fleet adds to the payoff.
        steps = step_weights(game).sum()
        self.slope = steps * game.weights.max() * rule.steepness(self.unit).sum(axis=1).max()

    def fleets(self, *verdicts: str) -> list[float]:
        return sorted(n for n, trial in self.trials.items() if trial.verdict in verdicts)

    @property
    def enough(self) -> float | None:
        return min(self.fleets("enough"), default=None)

    @property
    def ceiling(self) -> float:
        """No fleet from here up needs a trial."""
        return min(self.fleets("enough", "too many"), default=math.inf)

    @property
    def too_few(self) -> float | None:
        return max((n for n in self.fleets("too few") if n < self.ceiling), default=None)

    @property
    def undecided(self) -> list[float]:
        floor = self.too_few if self.monotone and self.too_few is not None else -1
        return [n for n in self.fleets("undecided") if floor < n < self.ceiling]

    @property
    def beyond(self) -> float:
        """Bound the side's payoff with any fleet above those tried."""
        most = self.study.own(*monotonicity.payoff_range(self.study.game))[1]
        return min([most, *(trial.beyond for trial in self.trials.values())])

    def next_fleet(self) -> float | None:
        """Find a fleet that is enough, close in from both sides, and then use any time left."""
        in_turn = self.study.game.whole and not self.monotone
        if (
            fleet := self._one_more() if in_turn else self._doubled() or self._halved()
        ) is not None:
            return fleet
        cut = (n for n in self.undecided if self.trials[n].note == "time_limit")
        return next(cut, None)

    def _one_more(self) -> float | None:
        hopeful = self.ceiling == math.inf and self.beyond >= self.target and not self.refusal
        return float(len(self.trials)) if hopeful and len(self.trials) <= _MOST_IN_TURN else None

    def _doubled(self) -> float | None:
        if self.ceiling < math.inf or self.refusal:
            return None
        if not self.trials:
            return float(self.present.max() or 1)
        fleet = max(self.trials)
        result = self.trials[fleet].result
        low = self.study.own(result.lower, result.upper)[0] if result else -math.inf
        hopeless = self.beyond < self.target or self.beyond - low <= 2 * self.study.required
        return None if hopeless or fleet > self.largest else 2 * fleet

    def _halved(self) -> float | None:
        """Split the stretch above the undecided fleets, and then that below them."""
        study = self.study
        if self.too_few is None and 0 not in self.trials:
            return 0.0
        marks = [self.too_few or 0.0, *self.undecided, self.ceiling]
        finest = 1 if study.game.whole else (study.gap or _FINER * study.required) / self.slope
        ends = [(marks[-2], marks[-1]), (marks[0], marks[1])]
        wide = (pair for pair in ends if finest < pair[1] - pair[0] < math.inf)
        return next((_middle(*pair, study.game.whole) for pair in wide), None)

    def trial(self, fleet: float) -> _Tried:
        try:
            return self._solved(fleet)
        except Infeasible as error:
            return _Tried("too many" if self._overflows(fleet) else "too few", note=str(error))
        except InputError as error:
            if not self.study.solves:
                raise
            self.refusal = f"a fleet of {fleet:.12g} cannot be solved: {error}"
            return _Tried("undecided")

    def _solved(self, fleet: float) -> _Tried:
        study = self.study
        game = with_starts(study.game, study.side, self.fixed + fleet * self.unit)
        gain = math.inf
        if self.monotone and self.ceiling == math.inf and fleet >= max(self.trials, default=0):
            gain = monotonicity.most_gain(game, study.side, self.unit, fleet) if fleet else gain

        def decides(low: float, high: float) -> bool:
            unclear = low + gain < self.target <= high + gain  # whether any fleet could be enough
            return low >= self.target or (high < self.target and not unclear)

        solved = [(abs(n - fleet), n) for n, trial in self.trials.items() if trial.result]
        similar = self.trials[min(solved)[1]].result if solved else None
        result = study.solve(
            game, study.gap, 1 if fleet in self.trials else _TIME, similar, decides
        )
        low, high = study.own(result.lower, result.upper)
        verdict = (
            "enough" if low >= self.target else "too few" if high < self.target else "undecided"
        )
        return _Tried(verdict, result, result.status, high + gain)

    def _overflows(self, fleet: float) -> bool:
        """Each case's lawful fleets form an interval, which holds the present one."""
        game = self.study.game
        side = self.study.side
        known = [game.in_case(side, case.name) for case in cases_of(game, side)] or [game]
        try:
            for case in np.flatnonzero(fleet > self.present):
                with_starts(known[case], side, (self.fixed + fleet * self.unit)[[case]])
        except Infeasible:
            return True
        return False

    def answer(self) -> LeastFleet:
        import pandas as pd

        number = int if self.study.game.whole else float
        rows = [
            (number(fleet), *((result.lower, result.upper) if result else [math.nan] * 2), verdict)
            for fleet, (verdict, result, *_) in sorted(self.trials.items())
        ]
        enough, too_few = (n if n is None else number(n) for n in (self.enough, self.too_few))
        status, note = self._status()
        return LeastFleet(
            side=self.study.side,
            value=self.value,
            enough=enough,
            too_few=too_few,
            status=status,
            tried=pd.DataFrame(rows, columns=["fleet", "lower", "upper", "verdict"]),
            result=None if enough is None else self.trials[enough].result,
            unit=self.words,
            note=note,
        )

    def _status(self) -> tuple[str, str]:
        study = self.study
        if self.next_fleet() is not None:
            return study.stop, "the search was cut short; what it proved holds"
        if any(self.trials[fleet].result is None for fleet in self.undecided):
            return "stalled", self.refusal
        if undecided := self.undecided:
            fleets = " to ".join(dict.fromkeys(f"{n:.12g}" for n in (undecided[0], undecided[-1])))
            return "undecided", f"with {fleets}, the value is too near the target for the intervals"
        if not (self.monotone or study.game.whole):
            return "undecided", "more robots may hurt under these limits, so no other is ruled out"
        if self.enough is not None:
            return "converged", ""
        if self.ceiling < math.inf:
            why = f"with {self.ceiling:.12g}, {self.trials[self.ceiling].note}"
            return (
                "unreachable" if study.game.whole else "undecided",
                f"none tried is enough; {why}",
            )
        if self.beyond < self.target:
            proved = interval(*study.own(self.beyond, self.beyond)).strip("[]").split(", ")
            limit = f"above {proved[1]}" if study.sign > 0 else f"below {proved[0]}"
            return "unreachable", f"no fleet there, however large, takes the value {limit}"
        return "stalled", f"none up to {max(self.trials):.12g} is enough, and no larger was tried"


def _unit_words(game: Game, side: Side, at: Hashable | None, kinds: list[int], some: bool) -> str:
    """Say what a fleet counts, or refuse a question that leaves that open."""
    which = f" of {titles(game.robots)[kinds[0]]}" * (len(kinds) < game.robots.types)
    if at is not None:
        if len(kinds) > 1:
            raise InputError(f"give the robot_type to count: {', '.join(titles(game.robots))}")
        return f"robots{which} at {at}"
    if game.whole:
        raise InputError("whole robots cannot be multiplied: name the site `at` which they start")
    if not some:
        raise InputError(f"{side} has no robots{which} to multiply: name the site `at` for them")
    return f"multiples of its start{which}"


def _middle(low: float, high: float, whole: bool) -> float:
    """Return a number near the middle that has few digits."""
    decimals = 0 if whole else -math.floor(math.log10((high - low) / 4))
    return round((low + high) / 2, decimals)

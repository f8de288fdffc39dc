"""Where a fleet should be based: local search for a good start, then branch and bound."""

import heapq
import itertools
import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from blotto_core.model import Floats, Game, InputError, Result, Side
from blotto_core.model.checks import Infeasible, frozen
from blotto_core.model.result import interval
from blotto_core.model.robots import titles

from ..games.cases import starts_of
from . import monotonicity
from .placements import Group, Placements
from .starts import branches, guessed, neighbours, start_count
from .study import Study, counted
from .variants import columns_among

_SMALL = 3000  # starts: up to so many, the search goes on to the end even without a time limit
_PATIENCE = 10  # otherwise, the work of local search, and again that of branching
_CLIMBING = 0.5  # of a time limit is the most for local search
_TIME = 0.1  # of what is left is the most for one solve
_ROUGH = 0.25  # of its lead on the best start: the gap of a bound that cannot prune its set
_HALF = 0.49  # of the gap is for a solve, as the answer's two bounds come from different ones
_NAMED = 12  # sites in the summary

Node = tuple[Group, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BestStart:
    """Red's payoff from the best of all starts is proved to lie from `lower` to `upper`.

    Attributes
    ----------
    start : array (types, sites)
        The best that was found. It is None only if the search stopped before it had solved any.
    result : Result
        Of the game from that start.
    status : str
        `converged` if no start is better by more than the gap; or else `stalled`, `time_limit` or
        `interrupted`.
    """

    side: Side
    start: Floats | None
    lower: float
    upper: float
    status: str
    result: Result | None
    solves: int

    def __repr__(self) -> str:
        rows = [("start", f"none was found for {self.side}")]
        if self.result and self.start is not None:
            game = self.result.game
            names = titles(game.robots) if game.robots.types > 1 else [self.side]
            rows = [(name, _listed(game, own)) for name, own in zip(names, self.start, strict=True)]
            rows.append(("this start", interval(self.result.lower, self.result.upper)))
        rows.append(("best of all", interval(self.lower, self.upper)))
        doubt = "; a better start is not ruled out" * (self.status != "converged")
        rows.append(("status", f"{self.status} after {counted(self.solves)}{doubt}"))
        width = 2 + max(len(label) for label, _ in rows)
        return "\n".join(f"{label:<{width}}{text}" for label, text in rows)


def _listed(game: Game, amounts: Floats) -> str:
    held = np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts)]
    named = ", ".join(f"{amounts[n]:.6g} at {game.sites[n]}" for n in held[:_NAMED]) or "none"
    return named + f", and {len(held) - _NAMED:,} more sites" * (len(held) > _NAMED)


def best_start(
    game: Game,
    side: Side,
    *,
    among: Iterable[Hashable] | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool = True,
) -> BestStart:
    """Find the best start for the side's fleet, which the other side then sees.

    Parameters
    ----------
    among : list of sites, optional
        Where it may be based. By default, anywhere.
    gap : float, optional
        The `upper - lower` to reach. By default each solve has its own default gap.
    time_limit : float, optional
        For all the solves together. Without one, a fleet with over 3,000 starts gets about twenty
        seconds' work. After that or Ctrl-C, the answer has the best so far, and bounds that hold.
    """
    study = Study(game, side, gap, time_limit, seed, progress)
    search = _StartSearch(study, columns_among(study.game, among))
    with study:
        search.run()
    answer = search.answer()
    study.warn_if_interrupted(answer)
    return answer


class _Waiting(NamedTuple):
    """A set of starts in the heap. The greatest bound comes first, and among equals the newest."""

    negated_bound: float
    negated_number: int
    node: Node
    solved: bool  # whether that bound is its own, or else its parent's


class _StartSearch:
    """Every start is in a set of the heap, or earns the side at most `closed`."""

    def __init__(self, study: Study, columns: list[int]) -> None:
        self.study = study
        game = study.game
        side = study.side
        starts = starts_of(game, side)
        fleets = starts.sum(axis=2)
        if not np.allclose(fleets, fleets[0], rtol=1e-12, atol=0):
            raise InputError(
                f"{side}'s cases have different fleets: choose one with `Game.in_case`"
            )
        self.present = [own for own in starts if not np.delete(own, columns, axis=1).any()]
        self.game = game.replace(**{side: starts[0]})
        self.placements = Placements(self.game, side)
        self.root = tuple(
            Group(kind, self.placements.undominated(kind, columns), float(amount))
            for kind, amount in enumerate(fleets[0])
            if amount
        )
        self.least, most = study.own(*monotonicity.payoff_range(game))
        most = min(most, monotonicity.most_from_anywhere(self.game, side))
        self.heap = [_Waiting(-most, 0, self.root, False)]
        self.numbers = itertools.count(1)
        self.closed = -math.inf
        self.best: Result | None = None
        self.secret: Result | None = None  # the latest solve of a set
        self.known: dict[bytes, float] = {}  # a bound for each start that was solved
        self.fault = ""  # of the latest start that left no lawful move

    @property
    def lower(self) -> float:
        return self.study.own(self.best.lower, self.best.upper)[0] if self.best else self.least

    @property
    def upper(self) -> float:
        return max(self.closed, -self.heap[0].negated_bound if self.heap else -math.inf)

    @property
    def bar(self) -> float:
        """What a start must be able to earn, to be worth a look."""
        if not self.best:
            return -math.inf
        return self.lower + (self.study.gap or 2 * min(self.best.gap, self.study.required))

    def run(self) -> None:
        study = self.study
        for start in self.present:
            self._try(start)
        self._step()
        small = study.game.whole and start_count(self.root) <= _SMALL
        self._climb(lambda: study.clock.elapsed < _CLIMBING * study.clock.limit)
        until = math.inf if small or study.timed else study.work + _PATIENCE
        while self._open() and (study.work < until or not self.best):
            self._step()

    def _open(self) -> bool:
        return bool(self.heap) and -self.heap[0].negated_bound > self.bar and not self.study.stop

    def _climb(self, in_time: Callable[[], bool]) -> None:
        """Begin where the secret placement sends the robots, and move some while that gains."""
        study = self.study
        if self.secret and self._open():
            self._try(guessed(self.placements, self.root, getattr(self.secret, study.side)))
        until = math.inf if study.timed else study.work + _PATIENCE
        rng = np.random.default_rng(study.seed)

        def current() -> Floats:
            return getattr(self.best.game, study.side) if self.best else np.zeros(0)

        for start in neighbours(self.root, current, study.game.whole, rng) if self.best else ():
            if not (self._open() and study.work < until and in_time()):
                return
            self._try(start)

    def _try(self, start: Floats) -> float:
        """Solve from a start until it is known to be no better, and return its bound."""
        key = start.tobytes()
        if key not in self.known:
            study = self.study
            bar = self.bar
            try:
                game = self.game.replace(**{study.side: start})
                result = self._solve(game, self.best, lambda _, high: high <= bar)
            except Infeasible as error:
                self.fault = str(error)
                return -math.inf
            except InputError:  # too large a game, so nothing is known of this start
                if not self.best:
                    raise
                return self.known.setdefault(key, math.inf)
            low, high = study.own(result.lower, result.upper)
            if not self.best or low > self.lower:
                self.best = result
            if result.status in ("time_limit", "interrupted"):
                return high
            self.known[key] = high
        return self.known[key]

    def _step(self) -> None:
        """Bound or divide the set of greatest bound. It leaves the heap only when that is done."""
        negated, _, node, solved = self.heap[0]
        bound = -negated
        children = [(node, True)]
        if all(len(group.columns) == 1 for group in node):
            start = self.placements.start(node)
            bound = min(bound, self._try(start))
            if start.tobytes() in self.known:
                self.closed = max(self.closed, bound)
                children = []
        elif solved:
            children = [(child, False) for child in branches(self.placements, node)]
        else:
            bound = min(bound, self._in_secret(node, bound))
        entries = [_Waiting(-bound, -next(self.numbers), *child) for child in children]
        heap = [*self.heap[1:], *(entries if bound > -math.inf else [])]
        heapq.heapify(heap)
        self.heap = heap

    def _in_secret(self, node: Node, inherited: float) -> float:
        bar = self.bar
        whole_set = node is self.root

        def decides(low: float, high: float) -> bool:
            rough = not whole_set and low > bar and high - low < _ROUGH * (high - bar)
            return high <= bar or rough

        try:
            self.secret = self._solve(self.placements.in_secret(node), self.secret, decides)
        except Infeasible as error:
            self.fault = self.fault or str(error)
            return -math.inf
        except InputError:  # a secret placement may be too large a game, where each start is not
            return inherited
        return self.study.own(self.secret.lower, self.secret.upper)[1]

    def _solve(
        self, game: Game, similar: Result | None, decides: Callable[[float, float], bool]
    ) -> Result:
        study = self.study
        study.doing = f"the best is within {interval(*study.own(self.lower, self.upper), 3)}"
        return study.solve(game, study.gap and _HALF * study.gap, _TIME, similar, decides)

    def answer(self) -> BestStart:
        study = self.study
        if self.upper == -math.inf:
            raise InputError(f"no start on these sites leaves a lawful move; in one, {self.fault}")
        lower, upper = study.own(self.lower, self.upper)
        narrow = self.upper <= max(self.bar, self.lower + (study.gap or study.required))
        return BestStart(
            side=study.side,
            start=frozen(np.array(getattr(self.best.game, study.side))) if self.best else None,
            lower=lower,
            upper=upper,
            status="converged" if narrow and self.best else study.stop or "stalled",
            result=self.best,
            solves=study.solves,
        )

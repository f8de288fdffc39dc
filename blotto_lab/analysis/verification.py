"""Checking a result from nothing but what it stores."""

from dataclasses import dataclass

import numpy as np

from blotto_core.milp.stopping import Stopped
from blotto_core.model import SIDES, SIGN, InputError, Result, checks, opponent
from blotto_core.model.certificates import BOUND_OF
from blotto_core.model.result import interval

from ..runtime.budget import Budget
from ..solvers.overreach import out_of_reach
from ..solvers.presolve.sites import Presolve
from ..solvers.reproving import Unchecked, crossed
from ..solving.objectives import Methods, methods_for
from ..watched.checking import first_bound, reproved
from ..watched.markov_game import MarkovGame
from ..watched.tables import WatchedResult


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if no fault was found. `lower` and `upper` are the bounds that were proved anew.

    Among the `faults`, those in `unchecked` say only that a bound could not be proved again.
    """

    faults: tuple[str, ...]
    lower: float = -np.inf
    upper: float = np.inf

    def __bool__(self) -> bool:
        return not self.faults

    @property
    def unchecked(self) -> tuple[str, ...]:
        return tuple(fault for fault in self.faults if isinstance(fault, Unchecked))

    def __repr__(self) -> str:
        if not self.faults:
            proved = interval(self.lower, self.upper)
            return f"verified: mixes, value and bounds hold; proved {proved}"
        lines = [f"{'not checked' if f in self.unchecked else 'fault'}: {f}" for f in self.faults]
        if self.unchecked == self.faults:
            lines.append("nothing was found false, but the result is not verified")
        return "\n".join(lines)


def verify(result: Result, *, time_limit: float | None = None) -> Verdict:
    """Recheck reachability, value and status, and prove both bounds again.

    That takes about as long as the solve's last proof did. A bound that cannot be proved again
    fails too, as `unchecked`, if no response is found that breaks it.
    """
    limit = None if time_limit is None else checks.positive(time_limit, "time_limit")
    try:
        with Budget(limit) as budget:
            if result.game.watched:
                return _verify_watched(result, budget)
            presolve = Presolve(result.game, result.red, result.blue)
            methods = methods_for(presolve)
            claims = presolve.certificates(result)
            if faults := _plain_faults(presolve, methods, result, budget):
                return Verdict(faults)
            repeated = budget.both(lambda side: methods.repeat_proof(claims, side, budget))
    except Stopped:
        late = Unchecked("the bounds were not proved again within the time limit")
        return Verdict(tuple(filter(None, [crossed(result), late])))
    (low, low_fault), (high, high_fault) = repeated.values()
    faults = tuple(filter(None, [crossed(result), low_fault, high_fault]))
    return Verdict(faults, -low.bound, high.bound)


def _plain_faults(
    presolve: Presolve, methods: Methods, result: Result, budget: Budget
) -> tuple[str, ...]:
    """Return those that need no proof."""
    game = methods.game
    claims = presolve.certificates(result)
    missed = budget.both(lambda side: out_of_reach(presolve.site_sum, side, claims[side].mix))
    faults = list(filter(None, missed.values()))
    value = game.value(claims["red"].mix, claims["blue"].mix)
    if not abs(value - result.value) <= game.oracle("red", claims["blue"].mix).rounding():
        faults.append(f"value is {result.value:.9g}, but these mixes give {value:.9g}")
    return tuple(filter(None, [*faults, _false_status(result)]))


def _false_status(result: Result) -> str:
    if result.status == "converged" and result.target_gap and result.gap > result.target_gap:
        return f"status is converged, but the gap is above {result.target_gap:g}"
    return ""


def _verify_watched(result: Result, budget: Budget) -> Verdict:
    """Prove every entry of the tables, whatever their checksum says, and then the first mixes."""
    game = MarkovGame(result.game)
    try:
        game.require_fitting(result)
        assert isinstance(result, WatchedResult)
        last = game.last_table(budget)
        proof = reproved(game, result.tables, last, budget)
        bounds = {side: first_bound(game, result, side, proof.tables, last) for side in SIDES}
    except InputError as error:
        return Verdict((str(error),))
    faults = [crossed(result), *proof.faults]
    for side, (_, fault) in bounds.items():
        beyond = SIGN[side] * (getattr(result, BOUND_OF[side]) - bounds[opponent(side)][0]) > 0
        faults.append(f"{fault}; it is false" if fault and beyond else Unchecked(fault))
    if not abs(result.value - (result.lower + result.upper) / 2) <= game.allowance:
        faults.append(f"value is {result.value:.9g}, which is not the middle of the interval")
    faults.append(_false_status(result))
    return Verdict(tuple(filter(None, faults)), bounds["red"][0], bounds["blue"][0])

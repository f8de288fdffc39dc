"""Going on from a stored result, with no trust in what it claims."""

import warnings
from collections.abc import Mapping, Sequence

from blotto_core.model import Game, InputError, Result, Side
from blotto_core.model.certificates import Certificate
from blotto_core.model.result import Round

from ..io.account import located
from ..io.writing import scenario_of
from ..runtime.budget import Budget
from ..solvers.ledger import Ledger, with_estimate
from ..solvers.loop import certificate_for
from ..solvers.overreach import within_reach
from ..solvers.presolve.sites import Presolve
from ..solvers.reproving import crossed
from .objectives import Methods


def same_game(first: Game, second: Game) -> bool:
    """Tell whether two games differ in nothing but their names, and those of their types."""
    one = scenario_of(first)
    other = scenario_of(second)
    for scenario in (one, other):
        scenario.pop("name", None)
        scenario["robots"].pop("names", None)
    return one == other


def require_resumable(game: Game, earlier: Result) -> None:
    if not isinstance(earlier, Result):
        raise InputError("resume needs a Result, such as `load_result` returns")
    if not same_game(game, earlier.game):
        raise InputError("the result to resume is of a different game")
    if fault := crossed(earlier):
        raise InputError(f"the result to resume is faulty: {fault}")


def resumable(game: Game, earlier: Result) -> tuple[Presolve, dict[Side, Certificate]]:
    """Return the part in play, and the result's claims on it with mixes that are truly in reach."""
    require_resumable(game, earlier)
    with located("the result to resume is faulty"):
        presolve = Presolve(game, earlier.red, earlier.blue)
        return presolve, {
            side: claim._replace(mix=within_reach(presolve.site_sum, side, claim.mix))
            for side, claim in presolve.certificates(earlier).items()
        }


def adopt(
    methods: Methods,
    ledger: Ledger,
    earlier: Result,
    claims: Mapping[Side, Certificate],
    budget: Budget,
) -> None:
    """Prove an earlier result's bounds again, and keep none that fails, in the history either."""

    def prove(side: Side) -> str:
        proof, fault = methods.repeat_proof(claims, side, budget)
        claim = claims[side]
        certificate = certificate_for(methods.game, side, claim.mix, proof)
        ledger.offer(side, certificate if fault else with_estimate(certificate, claim))
        return fault

    history = list(earlier.history)
    ledger.seconds_before = earlier.seconds
    ledger.history = no_tighter(history, *ledger.bounds)  # in case the time runs out here
    faults = budget.both(prove)
    ledger.history = no_tighter(history, *ledger.bounds) if any(faults.values()) else history
    budget.check()
    for fault in filter(None, faults.values()):
        warnings.warn(f"in the result to resume, {fault}; it is not used", stacklevel=5)


def no_tighter(history: Sequence[Round], lower: float, upper: float) -> list[Round]:
    return [
        record._replace(lower=min(record.lower, lower), upper=max(record.upper, upper))
        for record in history
    ]

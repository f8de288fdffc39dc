"""From a result to a certificate that the checker has accepted."""

import contextlib
import json
import math
import warnings
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

import blotto_check
from blotto_core.milp.stopping import Stopped
from blotto_core.model import SIDES, SIGN, Game, Result, Side, checks, opponent
from blotto_core.model.certificates import BOUND_OF, ProofError
from blotto_core.model.result import interval

from ..games.steps import step_weights
from ..io.text import PathLike, require_writable, write_atomically
from ..runtime.budget import Budget
from . import costs, reasons
from .clock import Clock
from .flows import denominator_for, mix_of
from .numbers import spelt
from .policies import policy_of
from .statement import not_covered, statement
from .unrolled import Unrolled

_ACCURACY = 1e-10  # of a share: what rounding an amount may cost, far below the solver's allowance
_GRID_ACCURACY = 1e-4  # the same, beside a grid's far greater loss
_UNIT = 1e-12  # of the mean weight, at most: what rounding a payoff or a price may cost


@dataclass(frozen=True, repr=False)
class Certified:
    """`lower` and `upper` are the bounds that the checker proved, rounded outwards to floats."""

    lower: float
    upper: float
    reasons: tuple[str, str]
    claimed: tuple[float, float]  # by the result

    @property
    def wider(self) -> float:
        """By how much the interval is wider than the result's. Below 0, it is narrower."""
        return (self.upper - self.lower) - (self.claimed[1] - self.claimed[0])

    @property
    def contradicts(self) -> bool:
        """Whether the result's interval lies wholly outside this one, and so is false."""
        return self.lower > self.claimed[1] or self.upper < self.claimed[0]

    def __repr__(self) -> str:
        by = " and ".join(dict.fromkeys(self.reasons))
        change = "wider" if self.wider > 0 else "narrower"
        return (
            f"certified {interval(self.lower, self.upper)}, in exact arithmetic, by {by}\n"
            f"result    {interval(*self.claimed)}\n"
            f"{change:<10}by {abs(self.wider):.3g}: the gap is {self.upper - self.lower:.3g}"
        )


def certify(result: Result, path: PathLike, *, time_limit: float | None = None) -> Certified:
    """Write a certificate of the result's mixes, which `python -m blotto_check` proves exactly.

    The checker runs once, within the `time_limit`. More time narrows an interval that rests on a
    grid, and may narrow one that rests on prices. A game that is not covered raises `InputError`.
    """
    clock = Clock(None if time_limit is None else checks.positive(time_limit, "time_limit"))
    require_writable(path)
    game = result.game
    document: dict[str, Any] = {"format": blotto_check.FORMAT, "claim": None}
    document["game"] = statement(game)
    unit = _unit(game)
    build = _with_policies if game.watched else _with_mixes
    denominator, proofs, titles = build(result, unit, clock)
    document |= {"denominator": denominator, "unit": spelt(unit), **proofs}
    try:
        _, lower, upper = blotto_check.proved(blotto_check.parsed(_text(document).encode()))
    except (blotto_check.BadFile, OverflowError) as fault:
        remedy = "if the mixes are long, `shorten` them first"
        raise not_covered(f"this result, of which the checker says: {fault}", remedy) from None
    except blotto_check.NotProved as fault:
        raise ProofError(f"the checker refused a certificate, since {fault}") from None
    document["claim"] = claim = blotto_check.outwards(lower, upper)
    write_atomically(path, f"{_text(document)}\n".encode())
    low, high = (_float(text, way) for text, way in zip(claim, (-1, 1), strict=True))
    certified = Certified(low, high, titles, (result.lower, result.upper))
    if certified.contradicts:
        warnings.warn("the result's bounds are false for the certificate's game", stacklevel=2)
    return certified


def _float(decimal: str, way: int) -> float:
    nearest = float(decimal)
    outside = way * (Fraction(nearest) - Fraction(decimal)) >= 0
    return nearest if outside else math.nextafter(nearest, way * math.inf)


def _unit(game: Game) -> Fraction:
    """Return a power of ten so small that whole prices lose nothing, even on a great fleet."""
    if game.objective != "total":
        return Fraction(str(_UNIT))
    weight = game.weights.mean() * step_weights(game).mean()
    fleets = (game.robots.worths @ game.reach(side).network.totals for side in SIDES)
    return Fraction(10) ** math.floor(math.log10(_UNIT * weight / max(1, *map(np.max, fleets))))


Parts = tuple[int, dict[str, Any], tuple[str, str]]  # the denominator, both proofs and their titles


def _with_policies(result: Result, _: Fraction, clock: Clock) -> Parts:
    proofs = {BOUND_OF[side]: policy_of(result, side, clock.charge) for side in SIDES}
    return 1, proofs, ("backward induction", "backward induction")


def _with_mixes(result: Result, unit: Fraction, clock: Clock) -> Parts:
    accuracy = _GRID_ACCURACY if reasons.needs_grid(result.game) else _ACCURACY
    unrolled = Unrolled(result)
    clock.charge(sum(map(costs.of_mix, unrolled.mixes.values())))
    denominator = denominator_for(unrolled, accuracy)
    conditions = reasons.Conditions(
        clock.left / 2, clock.for_grids / 2, clock.timed, unit, denominator
    )
    approaches = {side: reasons.approach_for(unrolled, side, conditions) for side in SIDES}
    clock.charge(sum(approach.seconds for approach in approaches.values()))

    def search(side: Side) -> None:
        chances = unrolled.chances[side]
        enough = SIGN[side] * getattr(result, BOUND_OF[opponent(side)])
        reasons.search(approaches[side], chances, enough, budget)

    with Budget(clock.for_searching()) as budget:
        with contextlib.suppress(Stopped):
            budget.both(search)
        cut = budget.stopped and any(s.open for a in approaches.values() for s in a.searches)
    if cut:
        warnings.warn("the time limit cut the search for prices short", stacklevel=3)
    proofs = {
        BOUND_OF[side]: {
            "mix": mix_of(unrolled, side, denominator),
            "reasons": [each.reason() for each in approaches[opponent(side)].searches],
        }
        for side in SIDES
    }
    return denominator, proofs, (approaches["blue"].title, approaches["red"].title)


def _text(value: Any, depth: int = 0) -> str:
    """Give a line to each key down to a side's, and to each plan and reason."""
    indent = "\n" + " " * (depth + 1)
    if isinstance(value, dict) and depth < 3:
        lines = (f"{indent}{json.dumps(key)}: {_text(n, depth + 1)}" for key, n in value.items())
        return f"{{{','.join(lines)}{indent[:-1]}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict) and depth < 3:
        return f"[{','.join(indent + _text(each, 3) for each in value)}{indent[:-1]}]"
    return json.dumps(value, separators=(",", ":"))

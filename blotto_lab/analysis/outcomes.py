"""The whole distribution of the total, of which a payoff is only a mean."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from blotto_core.model import Floats, Game, InputError

from ..games.mixes import Strategy, as_mix
from ..games.objectives import total_rounding
from ..match.payoffs import distribution
from ..runtime.budget import Budget
from ..solvers.presolve.sites import Presolve
from ..watched.plays import Pairing

if TYPE_CHECKING:
    import pandas as pd

MOST_TOTALS = 20_000_000  # distinct ones, whose sorting takes about 1 GB


def outcomes(game: Game, red: Strategy, blue: Strategy) -> "pd.DataFrame":
    """Return a row for each `total` that can come of two mixes, with its exact `chance`.

    The total is red's weighted sum over sites and steps, whatever the objective. Totals ascend,
    and those that differ only by rounding are one. In a watched game a side may be a policy, and
    under `first_lead` the sum ends where the game does.
    """
    import pandas as pd

    if not isinstance(game, Game):
        raise InputError(f"outcomes needs a Game, not {type(game).__name__}")
    rounding = total_rounding(game)
    if game.watched:
        with Budget() as budget:
            totals, chances = _gathered(Pairing(game, red, blue).totals(budget))
    else:
        mixes = as_mix(game, red, "red"), as_mix(game, blue, "blue")
        presolve = Presolve(game, *mixes)
        rule = presolve.site_sum.rule
        totals, chances = _gathered(distribution(rule, rounding, *map(presolve.narrow, mixes)))
    totals = np.where(np.abs(totals) <= rounding, 0, totals)
    first = np.flatnonzero(np.diff(totals, prepend=-np.inf) > rounding)
    chances = np.add.reduceat(chances, first)
    return pd.DataFrame({"total": _tidied(totals[first], rounding), "chance": chances})


def _gathered(parts: Iterable[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """Add up the chances of equal totals. The parts so far are merged whenever they double."""
    held: list[tuple[Floats, Floats]] = []
    for part in parts:
        held.append(_merged([part]))
        if sum(len(totals) for totals, _ in held) >= 2 * len(held[0][0]):
            held = [_merged(held)]
        if len(held[0][0]) > MOST_TOTALS:
            raise InputError(
                f"these mixes give over {MOST_TOTALS:,} different totals: `shorten` them, or use "
                "`simulate`"
            )
    return _merged(held)


def _merged(parts: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    totals, chances = map(np.concatenate, zip(*parts, strict=True))
    distinct, which = np.unique(totals[chances > 0], return_inverse=True)
    return distinct, np.bincount(which, chances[chances > 0]).astype(float)


def _tidied(totals: Floats, rounding: float) -> Floats:
    """Turn 0.30000000000000004 into 0.3, where that is within rounding."""
    short = np.round(totals, -math.ceil(math.log10(rounding)))
    return np.where(np.abs(short - totals) <= rounding / 2, short, totals) + 0.0

"""Playing a game many times."""

from typing import TYPE_CHECKING

import numpy as np

from blotto_core.model import SIDES, Floats, Game, InputError, checks

from ..games.mixes import Strategy, as_mix
from ..runtime.budget import Budget
from ..solvers.overreach import within_reach
from ..solvers.presolve.sites import Presolve
from ..watched.plays import Pairing
from .batches import paired

if TYPE_CHECKING:
    import pandas as pd

MOST_RUNS = 10_000_000  # each takes about 150 bytes on the way


def simulate(
    game: Game,
    red: Strategy,
    blue: Strategy,
    *,
    runs: int = 1000,
    seed: int | np.random.Generator | None = 0,
) -> "pd.DataFrame":
    """Play so many times, and return a row for each run with red's `payoff`.

    Each side is a reachable allocation or plan, a mix of them, or in a watched game a policy. All
    runs advance together, so a policy is asked only once in each position that they meet.
    """
    import pandas as pd

    if not isinstance(game, Game):
        raise InputError(f"simulate needs a Game, not {type(game).__name__}")
    if checks.integer(runs, "runs", 1) > MOST_RUNS:
        raise InputError(f"runs may be at most {MOST_RUNS:,}, not {runs:,}")
    rng = checks.generator(seed)
    if game.watched:
        with Budget() as budget:
            payoffs = Pairing(game, red, blue).payoffs(runs, rng, budget)
    else:
        payoffs = _blind_payoffs(game, red, blue, runs, rng)
    return pd.DataFrame({"payoff": payoffs}, pd.RangeIndex(runs, name="run"))


def _blind_payoffs(
    game: Game, red: Strategy, blue: Strategy, runs: int, rng: np.random.Generator
) -> Floats:
    given = as_mix(game, red, "red"), as_mix(game, blue, "blue")
    presolve = Presolve(game, *given)
    site_sum = presolve.site_sum
    ours, theirs = (
        within_reach(site_sum, side, presolve.narrow(mix))
        for side, mix in zip(SIDES, given, strict=True)
    )
    draws = [rng.choice(len(mix), runs, p=mix.probabilities) for mix in (ours, theirs)]
    pairs, which = np.unique(draws[0] * len(theirs) + draws[1], return_inverse=True)
    return paired(game, site_sum, ours, theirs, *np.divmod(pairs, len(theirs)))[which]

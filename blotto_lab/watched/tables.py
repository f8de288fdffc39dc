"""What the result of a watched game holds. This loads without the solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from blotto_core.model import SIDES, Floats, InputError, Mix, Result, Side, checks

if TYPE_CHECKING:
    from .markov_game import MarkovGame
    from .policies import StoredPolicy

# In all steps, and again for the outcomes of the last: their tables then take up to 1.6 GB.
MOST_POSITIONS = 50_000_000


class Tables(NamedTuple):
    """Both bounds for each step but the last. Red plays by `lower`, and blue by `upper`."""

    lower: Sequence[Floats]
    upper: Sequence[Floats]
    checksum: str = ""  # from the solve that proved them

    def of(self, side: Side) -> Sequence[Floats]:
        return self.lower if side == "red" else self.upper


class MoveMix(Mix):
    """A mix for one step of a watched game, after which robots may be on long edges.

    Parameters
    ----------
    allocations, probabilities
        As for `Mix`: the robots that stand at sites after the step.
    under_way : array (count, steps, types, sites)
        With each allocation, all the side's other robots, by the step and site of their arrival.
    """

    def __init__(
        self,
        allocations: ArrayLike,
        probabilities: ArrayLike | None = None,
        *,
        under_way: ArrayLike,
    ) -> None:
        super().__init__(allocations, probabilities)
        amounts = checks.array(under_way, "under_way")
        amounts = amounts[:, :, None] if amounts.ndim == 3 else amounts
        count, *shape = self.allocations.shape
        if amounts.ndim != 4 or [len(amounts), *amounts.shape[2:]] != [count, *shape]:
            raise InputError(
                f"under_way must have shape ({count}, steps, {', '.join(map(str, shape))}), "
                f"not {amounts.shape}"
            )
        self.under_way = checks.frozen(np.ascontiguousarray(amounts))


def single(mix: Mix, number: int) -> Mix:
    """Return one move of a mix, with any robots that it leaves under way."""
    allocation = mix.allocations[[number]]
    return (
        MoveMix(allocation, under_way=mix.under_way[[number]])
        if isinstance(mix, MoveMix)
        else Mix(allocation)
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WatchedResult(Result):
    """`red` and `blue` are the first step's mixes, and `value` is the middle of the interval."""

    tables: Tables
    listed: "MarkovGame | None" = None  # its positions, once a solve or a policy has needed them

    def policy(self, side: Side) -> "StoredPolicy":
        """Return the policy with which a side earns its bound against every opponent."""
        from .markov_game import MarkovGame
        from .policies import StoredPolicy

        checks.choice(side, "side", SIDES)
        listed = self.listed
        if listed is None:
            listed = MarkovGame(self.game)
            listed.require_fitting(self)
            vars(self).update(listed=listed)
        return StoredPolicy(listed, side, getattr(self, side), self.tables.of(side))

"""Many plans of one side, ranked by their worst cases."""

import time
from typing import NamedTuple

import numpy as np

from ..model import SIGN, Game, Mix, Side
from ..model.problem import Response
from ..runtime.progress import progress_bar
from .responses import worst_case

_TIE = 6  # decimals, as they are printed
_LEAST_SECONDS = 1e-3  # a response that is stopped at once still has a bound


class Ranked(NamedTuple):
    rank: int  # shared by plans that tie
    plan: int  # its position in the mix
    worst: Response


def ranking(
    game: Game, side: Side, plans: Mix, gap: float | None, time_limit: float | None
) -> tuple[list[Ranked], Response]:
    """Rank plans by what each is proved to keep, and answer them all as one mix.

    The mix gets up to half of `time_limit`, and the plans share the rest.
    """
    end = time.monotonic() + (time_limit or 0)
    together = worst_case(game, side, plans, gap=gap, time_limit=time_limit and time_limit / 2)
    distinct, which = np.unique(plans.allocations, axis=0, return_inverse=True)
    responses = []
    with progress_bar(True, total=len(distinct), unit="plan") as bar:
        for done, plan in enumerate(distinct):
            share = max((end - time.monotonic()) / (len(distinct) - done), _LEAST_SECONDS)
            responses.append(worst_case(game, side, plan, gap=gap, time_limit=time_limit and share))
            bar.update()
    worst = [responses[number] for number in which.ravel()]
    losses = np.round([-SIGN[side] * response.bound for response in worst], _TIE)
    ranks = np.searchsorted(np.sort(losses), losses) + 1
    order = np.argsort(losses, kind="stable").tolist()
    return [Ranked(int(ranks[plan]), plan, worst[plan]) for plan in order], together

"""Entries ranked by their matches against a pool, and the best entry against that pool."""

from typing import NamedTuple

import numpy as np

from blotto_core.model import SIGN, Floats, Game, Mix, Side
from blotto_core.model.game import cases_of

from ..compiled.rules import BLOCK
from ..games.objectives import staircase_of
from ..solvers.overreach import out_of_reach
from ..solvers.presolve.sites import Presolve

_TIE = 12  # decimals to which payoffs must agree, for entries to share a rank


class Standing(NamedTuple):
    rank: int
    entry: int  # its position in the mix
    won: int
    tied: int
    lost: int
    payoff: float  # red's, with the pool's chances


def may_play(game: Game, side: Side, entries: Mix) -> bool:
    """Tell whether a side could carry out all these entries."""
    if cases_of(game, side):
        return False
    presolve = Presolve(game, entries)
    return not out_of_reach(presolve.site_sum, side, presolve.narrow(entries))


def standings(game: Game, side: Side, entries: Mix, pool: Mix | None = None) -> list[Standing]:
    """Let each of a side's entries meet each of the other side's `pool`, and rank them.

    Without a pool, each meets all the other entries. A match is won if it pays the side the most
    that the objective can, and lost if it pays the least.
    """
    rivals = entries if pool is None else pool
    presolve = Presolve(game, entries, rivals)
    rule = presolve.site_sum.rule.seen_by(side)
    payoff = staircase_of(game).seen_by(side)
    ours, theirs = (presolve.narrow(mix).allocations for mix in (entries, rivals))
    columns = rule.columns(theirs)
    parts = []
    for at in range(0, len(ours), BLOCK):
        paid = payoff(rule.matrix_against(ours[at : at + BLOCK], columns))
        met = np.ones(paid.shape, bool) if pool else np.eye(len(paid), len(theirs), at) == 0
        won, lost = ((met & (paid == end)).sum(axis=1) for end in (payoff.most, payoff.least))
        mean = _mean(paid, met * rivals.probabilities, (payoff.most + payoff.least) / 2)
        parts.append([won, met.sum(axis=1) - won - lost, lost, mean])
    *counts, earned = map(np.concatenate, zip(*parts, strict=True))
    losses = np.round(-earned, _TIE)
    ranks = np.searchsorted(np.sort(losses), losses) + 1
    rows = np.column_stack([ranks, np.arange(len(ranks)), *counts]).tolist()
    order = np.argsort(losses, kind="stable")
    return [Standing._make([*rows[n], SIGN[side] * float(earned[n]) + 0.0]) for n in order]


def _mean(paid: Floats, chances: Floats, even: float) -> Floats:
    """An entry that has all of the chance meets nobody, and comes out `even`."""
    met = chances.sum(axis=1)
    return np.divide((paid * chances).sum(axis=1), met, np.full(len(met), even), where=met > 0)

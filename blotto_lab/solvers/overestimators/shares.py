"""What each site pays against a mix.

Amounts are in robots beyond the garrison, and payoffs in shares of the site's weight.
"""

import math

import numpy as np

from blotto_core.model import Floats, Ints

from .. import costs
from ..problem import Problem

# The shares of a site's room that are tried for its top. Nearer 1, too little would be saved.
_TOPS = 0.75 * 0.85 ** np.arange(32)
_NEARLY = 0.01  # of the weight is given away there; so lopsided a force is seldom worth its price


class Shares:
    """`work` counts what the shares have cost, and their overestimates too."""

    def __init__(self, problem: Problem) -> None:
        network = problem.network
        self.work = costs.MARGINALS_AMOUNT * problem.theirs.size
        self.problem = problem
        self.theirs = problem.marginals()
        self.garrisons = network.garrisons.T
        self.needed, self.room = (
            np.maximum(held.T - self.garrisons, 0) for held in (network.least, network.most)
        )
        self.most = self.at(np.arange(len(self.room)), self.room)

    @property
    def rivals(self) -> float:
        """How many different amounts the other side has at a mean site."""
        return len(self.theirs.chances) / len(self.room)

    def at(self, sites: Ints, amounts: Floats) -> Floats:
        """Return the shares for amounts (len(sites), ..., types). More than may come is lost."""
        rows = np.repeat(sites, math.prod(amounts.shape[1:-1]))
        held = np.minimum(amounts.reshape(-1, amounts.shape[-1]), self.room[rows])
        self.count_work(rows)
        shares = self.problem.rule.shares(rows, held + self.garrisons[rows], self.theirs)
        return shares.reshape(amounts.shape[:-1])

    def count_work(self, sites: Ints) -> None:
        """Count the work of one share at each of these sites."""
        pairs = np.diff(self.theirs.first)[sites].sum()
        relative_cost = self.problem.rule.relative_cost
        self.work += (
            costs.SHARES_CALL
            + costs.SHARES_POINT * len(sites)
            + costs.SHARES_PAIR * pairs * relative_cost
        )

    def penalties(self, sites: Ints, amounts: Floats, spacings: Floats) -> Floats:
        """Return what a site loses for holding less than it must, in greatest weights.

        No allocation does that, so any penalty keeps a bound valid. This is the most that the
        missing robots can earn elsewhere.
        """
        needed = self.needed[sites].reshape(len(sites), *[1] * (amounts.ndim - 2), len(spacings))
        rates = np.minimum(self.problem.rule.steepness(np.eye(len(spacings))), 2 / spacings)
        return np.einsum("...m,m", np.maximum(needed - amounts, 0), rates)

    def tops(self) -> Floats:
        """Return how many robots of each type a site need tell apart (sites, types).

        That is fewer than can come, where one type alone nearly earns all that the site can pay.
        """
        sites, types = self.room.shape
        trials = self.room[:, :, None] * _TOPS
        shares = self.at(np.arange(sites), trials[..., None] * np.eye(types)[:, None])
        enough = shares >= self.most[:, None, None] - _NEARLY
        return np.maximum(np.where(enough, trials, self.room[:, :, None]).min(axis=2), self.needed)

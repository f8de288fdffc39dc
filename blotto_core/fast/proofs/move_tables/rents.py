"""A rent on every robot after each step, which keeps the steps' totals equal to the start's.

A sweep passes a change of price from one node to the next, and in a game of several steps it would
take thousands to find what a robot is worth for the rest of the game. This finds that at once.
Like all tuning it only chooses prices, so no bound rests on it.
"""

import numpy as np

from ....model import Floats, Ints
from ....model.boxes import points
from ....model.simd import Singles
from .chains import Chains

# Steps of Newton's method, each of at most a temperature for a lattice step. With one, a proof
# takes twice the passes.
_NEWTON = 4
_FAINT = 30  # temperatures below a holder's best amount, from where those steps cannot lift one


class Rents:
    """Robots are held by the sources at the start, and after a step by sites and long moves."""

    def __init__(self, chains: Chains, heat: Floats) -> None:
        self.steps, relays = int(chains.step.max()), np.flatnonzero(chains.fed_by >= 0)
        leaves, self.arrives = chains.step[chains.nodes.T]
        nodes = np.setdiff1d(range(len(heat)), np.searchsorted(chains.last, relays))
        long = np.flatnonzero(self.arrives > leaves + 1)
        moves, steps = points(leaves[long, None] + 1, self.arrives[long, None] - 1)
        moves = long[moves]
        low = np.vstack([chains.low[chains.last[nodes]], 0 * chains.cells[moves]])
        high = np.vstack([chains.high[chains.last[nodes]], chains.cells[moves]])
        self.holder, self.amounts = points(low, high)
        self.first = np.searchsorted(self.holder, range(len(low)))
        self.step = np.r_[chains.step[nodes], steps[:, 0]]
        self.heat = heat[np.r_[nodes, chains.nodes[moves, 0]]]
        self.ends, self.loads = (
            _entries(chains.first, chains.last[nodes]),
            _entries(chains.first_price, moves),
        )
        move, self.load = points(0 * chains.cells, chains.cells)
        self.arrives, self.links = self.arrives[move], _entries(chains.first, relays)
        relay, missing = points(chains.low[relays], chains.high[relays])
        self.passed = chains.high[relays][relay] - missing
        self.leaves = chains.step[np.searchsorted(chains.last, relays)][relay] + 1
        self.work = 2e-4 + 1e-8 * (self.amounts.size + self.load.size)

    def levy(self, tables: tuple[Singles, ...], temperature: float) -> None:
        """Change the prices of moves and links by the rents that are still to pay."""
        prices, liking, behind, ahead = tables
        earned = np.r_[behind[self.ends] + ahead[self.ends], liking[self.loads]]
        rents = temperature * self._balancing(earned / temperature)
        due = rents[::-1].cumsum(axis=0)[::-1]
        prices += np.einsum("em,em->e", due[self.arrives], self.load)
        behind[self.links] -= np.einsum("em,em->e", due[self.leaves], self.passed)

    def _balancing(self, earned: Floats) -> Floats:
        """Return the rents (steps, types) at which the holders' soft choices add up."""
        below = (earned - np.maximum.reduceat(earned, self.first)[self.holder]) / self.heat[
            self.holder
        ]
        near = np.flatnonzero(~(below < -_FAINT))
        holder, amounts, below = self.holder[near], self.amounts[near], below[near]
        first, heat = np.searchsorted(holder, range(len(self.first))), self.heat[:, None]
        rents = np.zeros((self.steps + 1, amounts.shape[1]))
        for _ in range(_NEWTON):
            odds = below - np.einsum("em,em->e", (rents[self.step] / heat)[holder], amounts)
            odds = np.exp(odds - np.maximum.reduceat(odds, first)[holder])[:, None]
            total = np.add.reduceat(odds, first)
            mean, square = (np.add.reduceat(odds * amounts**n, first) / total for n in (1, 2))
            held, give = np.zeros((2, *rents.shape))
            np.add.at(held, self.step, mean)
            np.add.at(give, self.step, (square - mean**2) / heat)
            rents += np.clip((held - held[0]) / (np.abs(give) + 1e-9), -1, 1)
        return rents


def _entries(first: Ints, chosen: Ints) -> Ints:
    return points(first[chosen, None], first[chosen + 1, None] - 1)[1][:, 0]

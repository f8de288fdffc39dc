"""Proving a result's tables and first mixes again, with no trust in any of their numbers."""

from functools import partial
from typing import NamedTuple

import numpy as np

from blotto_core.model import SIDES, SIGN, Floats, Ints, Result, Side, opponent
from blotto_core.model.certificates import BOUND_OF

from ..runtime.budget import Budget
from .markov_game import FORGIVEN, MarkovGame
from .policies import first_choice
from .pure_bounds import Block, moving_first
from .sweep import sweep
from .tables import Tables

Where = Block | tuple[Ints, Ints]


class Reproved(NamedTuple):
    tables: Tables  # in which each entry that failed has given way to one that holds
    faults: list[str]


def reproved(game: MarkovGame, stored: Tables, last: Floats, budget: Budget) -> Reproved:
    """Work back from the `last` step's table. The stored arrays are left as they are."""
    tables = {side: [*stored.of(side), last] for side in SIDES}
    faults = []
    for step in reversed(range(1, game.steps)):
        check = _StepCheck(game, step, tables)
        check.run(budget)
        for side, table in check.repaired().items():
            changes = np.abs(table - tables[side][step - 1])
            tables[side][step - 1] = table
            faults.append(
                f"the {BOUND_OF[side]} table of step {step} is not proved in "
                f"{np.count_nonzero(changes):,} of its positions, by up to {changes.max():.3g}"
            )
    return Reproved(Tables(tables["red"][:-1], tables["blue"][:-1]), faults)


def first_bound(
    game: MarkovGame, result: Result, side: Side, proved: Tables, last: Floats
) -> tuple[float, str]:
    """Return what a side's first mix earns on proved tables, and any fault in its claim."""
    numbers, chances = first_choice(game, side, getattr(result, side))
    table = [*proved.of(side), last][0]
    replies = game.transitions(1)[opponent(side)].of(0)
    earned = chances @ (table if side == "red" else table.T)[np.ix_(numbers, replies)]
    bound = SIGN[side] * (float((SIGN[side] * earned).min()) - game.allowance)
    claim = getattr(result, BOUND_OF[side])
    if SIGN[side] * (claim - bound) <= game.accuracy(1):
        return bound, ""
    return (
        bound,
        f"{BOUND_OF[side]} is not proved: it says {claim:z.9g}, and the tables {bound:z.9g}",
    )


class _StepCheck:
    """Pure moves prove most entries, and one matrix game mostly proves both of a position's."""

    def __init__(self, game: MarkovGame, step: int, tables: dict[Side, list[Floats]]) -> None:
        self.game = game
        self.step = step
        self.sums = game.sums(step)
        self.claimed = {side: tables[side][step - 1] for side in SIDES}
        self.later = {side: tables[side][step] for side in SIDES}
        self.doubted = {side: np.ones(game.shape(step), bool) for side in SIDES}
        self.failed: dict[Side, list[tuple[Ints, Ints, Floats]]] = {side: [] for side in SIDES}

    def run(self, budget: Budget) -> None:
        game = self.game
        for side in SIDES:
            take = partial(self._take_block, side)
            moving_first(self.later[side], side, game.transitions(self.step + 1), take, budget)
        widest = game.widest(self.step + 1, *self.later.values())
        for side in SIDES:
            take_games = partial(self._take_games, side, widest)
            chosen = self.doubted[side].__getitem__
            list(sweep(game, self.step, self.later[side], chosen, take_games, 0, budget))

    def repaired(self) -> dict[Side, Floats]:
        """Return a mended copy of each table that has failed."""
        found = {side: self.claimed[side].copy() for side in SIDES if self.failed[side]}
        for side, table in found.items():
            for reds, blues, proved in self.failed[side]:
                table[reds, blues] = self.game.rounded(self.step, proved)
        return found

    def _take_block(self, side: Side, block: Block, later: Floats) -> None:
        self._clear(side, block, self.sums.block(*block), later)

    def _take_games(
        self, side: Side, widest: float, where: tuple[Ints, Ints], lower: Floats, upper: Floats
    ) -> None:
        sums = self.sums.pairs(*where)
        proved = self._clear(side, where, sums, lower if side == "red" else upper)
        if (failed := self.doubted[side][where]).any():
            self.failed[side].append((where[0][failed], where[1][failed], proved[failed]))
        if side == "red":
            self._clear("blue", where, sums, upper + widest)

    def _clear(self, side: Side, where: Where, sums: Floats, later: Floats) -> Floats:
        """Lift the doubt from the entries that these bounds prove, and return the bounds."""
        proved = self.game.rewards.joined(self.step, sums, later)
        excess = SIGN[side] * (self.claimed[side][where] - proved)
        self.doubted[side][where] &= ~(excess <= FORGIVEN * self.game.accuracy(self.step))
        return proved

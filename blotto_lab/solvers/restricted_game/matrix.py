"""The strategies that each side has found so far, and the equilibrium among them."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from blotto_core.model import SIDES, SIGN, Floats, Mix, Side
from blotto_core.subgame import NEGLIGIBLE

from ...compiled.rules import BLOCK
from ...runtime.budget import Budget
from .. import costs
from ..interface import SearchableGame
from .information_sets import InformationSets
from .linear_program import solve_exactly
from .regret_matching import match_regrets
from .strategies import KnownStrategies

_LEVELS = 32767  # of a 16-bit payoff, on either side of the middle
_MOST_DROPPED = 0.02  # of a rough mix's probability, from its least played strategies
_FEWEST_ITERATIONS = 50  # of regret matching in one round
_MOST_ITERATIONS = 1000


class Equilibrium(NamedTuple):
    mixes: dict[Side, Mix]
    value: float  # red's payoff when they meet


class RestrictedGame:
    """`work` counts what it has cost."""

    def __init__(self, game: SearchableGame, budget: Budget) -> None:
        self.game = game
        self.budget = budget
        self.known = {
            side: KnownStrategies(game.strategies[side], game.tuning.room) for side in SIDES
        }
        self.work = 0.0
        self._middle = game.stakes.middle
        self.span = game.stakes.span
        # Regret matching is limited by memory traffic, so its copy of the payoffs is 16-bit.
        self._unit = (self.span or 1) / _LEVELS
        self._matrix = np.empty((0, 0), np.int16)

    def __len__(self) -> int:
        return max(self._matrix.shape)

    @property
    def crowded(self) -> bool:
        """Whether strategies that are played may have to make room for new ones."""
        return any(len(own.keys) >= own.room for own in self.known.values())

    def add(self, offered: Mapping[Side, Floats], patience: float = math.inf) -> int:
        """Add each strategy that is new, and return how many were.

        Those that have not been played for `patience` rounds make room.
        """
        rows, columns = (self.known[side].update(offered[side], patience) for side in SIDES)
        red, blue = (self.known[side].strategies for side in SIDES)
        matrix = np.empty((len(red), len(blue)), np.int16)
        old = self._matrix
        middle = len(rows) // 2

        def extend(side: Side) -> None:
            if side == "red":
                self._fill(matrix[len(rows) :], red[len(rows) :], blue, side)
            else:
                part = matrix[: len(rows), len(columns) :].T
                self._fill(part, blue[len(columns) :], red[: len(rows)], side)
            half = slice(0, middle) if side == "red" else slice(middle, len(rows))
            matrix[half, : len(columns)] = old.take(rows[half], 0).take(columns, 1)

        self.budget.both(extend)
        self._matrix = matrix
        new_entries = matrix.size - len(rows) * len(columns)
        self.work += (
            costs.MATRIX_COPY * matrix.size
            + costs.MATRIX_ROUNDED_PAYOFF * new_entries * self.game.entry_cost
        )
        return len(red) + len(blue) - len(rows) - len(columns)

    def solve_exactly(self) -> Equilibrium:
        """Solve it by linear programming."""
        matrix = self.game.matrix(self.known["red"].strategies, self.known["blue"].strategies)
        # What was played last round, or has just been found, is likely to be played now.
        red, blue = (own.played + 1e-2 / (1 + 20 * own.idle) for own in self.known.values())
        red, blue, work = solve_exactly(matrix - self._middle, self.budget, (red, blue), self._sets)
        self.work += work + costs.MATRIX_EXACT_PAYOFF * matrix.size * self.game.entry_cost
        return Equilibrium(self._mixes(red, blue, 0), self._value(matrix, red, blue))

    def solve_roughly(self, tolerance: float, most: int = _MOST_ITERATIONS) -> Equilibrium:
        """Solve it to a gap of about `tolerance`, by at most so many iterations."""
        regrets = self.known["red"].regrets, self.known["blue"].regrets
        red, blue, iterations = match_regrets(
            self._matrix,
            regrets,
            self._sets,
            tolerance / self._unit,
            _FEWEST_ITERATIONS,
            most,
            self.budget.flag,
        )
        self.budget.check()
        self.work += iterations * (costs.REGRET_ITERATION + costs.REGRET_ENTRY * self._matrix.size)
        value = self._middle + self._unit * self._value(self._matrix, red, blue)
        spare = min(_MOST_DROPPED, 5 * tolerance / (self.span or 1))
        return Equilibrium(self._mixes(red, blue, spare), value)

    @property
    def _sets(self) -> tuple[InformationSets, InformationSets]:
        return self.known["red"].sets, self.known["blue"].sets

    def _value(self, matrix: np.ndarray, red: Floats, blue: Floats) -> float:
        ours, theirs = self._sets
        return float(np.einsum("i,ij,j", ours.weighted(red), matrix, theirs.weighted(blue)))

    def _mixes(self, red: Floats, blue: Floats, spare: float) -> dict[Side, Mix]:
        """Drop at most `spare` of each side's probability, beyond what is negligible anyway."""
        return {
            side: self.known[side].mix(played, max(spare / len(played), NEGLIGIBLE))
            for side, played in zip(SIDES, (red, blue), strict=True)
        }

    def _fill(self, part: np.ndarray, ours: Floats, theirs: Floats, side: Side) -> None:
        sign = SIGN[side]
        for at in range(0, len(ours), BLOCK):
            block = self.game.matrix(ours[at : at + BLOCK], theirs, side)
            levels = block * (sign / self._unit) - self._middle / self._unit
            part[at : at + BLOCK] = np.rint(levels.clip(-_LEVELS, _LEVELS))
            self.budget.check()

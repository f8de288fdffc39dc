"""A result's policy: it solves the matrix game of the position that it is asked about."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from blotto_core.milp.stopping import StopSignal
from blotto_core.model import SIDES, Floats, InputError, Ints, Mix, Side, checks

from ..games.travel import order_table, with_type_names
from .formations import Transitions
from .markov_game import MarkovGame
from .matrix_games import MatrixGames
from .moves import Held
from .positions import described, formations_in, mix_of, position_from
from .routes import orders_between

if TYPE_CHECKING:
    import pandas as pd


class StoredPolicy:
    """One side's policy in a result. Get it from `result.policy`.

    `step` is the step to be played, from 1. `red` and `blue` are the robots at sites before it, as
    arrays (types, sites) or as starts are given. `under_way` maps each side to its robots on long
    edges, as an array (steps, types, sites) by the step and site of their arrival.
    """

    def __init__(self, game: MarkovGame, side: Side, first: Mix, tables: Sequence[Floats]) -> None:
        self.listed = game
        self.side = side
        self.first = first
        self.tables = tables

    def __repr__(self) -> str:
        return f"<Policy of {self.side}, for {self.listed.steps} watched steps>"

    def __call__(
        self, step: int, red: Any, blue: Any, *, under_way: Mapping[str, Any] | None = None
    ) -> Mix:
        """Return the mix to move to. With long edges it is a `MoveMix`."""
        moves = self.listed.moves
        position = position_from(moves, step, red, blue, under_way)
        return mix_of(moves, step, *self._choice(step, position))

    def orders(
        self,
        step: int,
        red: Any,
        blue: Any,
        *,
        under_way: Mapping[str, Any] | None = None,
        seed: int | np.random.Generator | None = None,
        routes: bool = False,
    ) -> "pd.DataFrame":
        """Draw a move, and tabulate it as `orders` does. Without a seed, none can foresee it."""
        moves = self.listed.moves
        position = position_from(moves, step, red, blue, under_way)
        held, chances = self._choice(step, position)
        drawn = held[checks.generator(seed).choice(len(held), p=chances)]
        found = orders_between(moves, self.side, step, position[self.side], drawn)
        return with_type_names(moves.game, order_table(moves.game, found, moves.long_edges, routes))

    def _choice(self, step: int, position: Mapping[Side, Held]) -> tuple[Held, Floats]:
        numbers = {side: self._number(step, side, position[side]) for side in SIDES}
        targets, chances = numbered_choice(self, step, numbers)
        return self.listed.formations[self.side].held[step][targets], chances

    def _number(self, step: int, side: Side, held: Held) -> int:
        moves = self.listed.moves
        [number] = self.listed.formations[side].numbers(step - 1, held[None]).tolist()
        if number >= 0:
            return int(number)
        has = int(held.sum())
        fleet = int(moves.start(side).sum())
        reason = (
            "no lawful moves lead there" if has == fleet else f"its fleet is {fleet}, not {has}"
        )
        hint = "; robots on long edges must be given too" * (moves.long_edges and has < fleet)
        raise InputError(
            f"{side} cannot have {described(moves, step - 1, held)} before step {step}: "
            f"{reason}{hint}"
        )


def numbered_choice(
    policy: StoredPolicy, step: int, numbers: Mapping[Side, int]
) -> tuple[Ints, Floats]:
    """Return a policy's moves and their chances, with each formation as its number in the list."""
    game = policy.listed
    if step == 1:
        return first_choice(game, policy.side, policy.first)
    moves = game.transitions(step)
    ends = {side: moves[side].of(numbers[side]) for side in SIDES}
    if step < game.steps:
        matrix = policy.tables[step - 1][np.ix_(ends["red"], ends["blue"])]
    else:
        matrix = game.rewards.joined(step, game.sums(step).block(ends["red"], ends["blue"]))
    red, blue = (_alone(ends[side], moves[side].idle[numbers[side]]) for side in SIDES)
    only = np.zeros(1, np.int64)
    solved = MatrixGames(matrix, red, blue, game.rewards.span(step)).mixes(only, only, StopSignal())
    targets = ends[policy.side][solved.targets[0, SIDES.index(policy.side)]]
    return targets, solved.chances[0, SIDES.index(policy.side)]


def first_choice(game: MarkovGame, side: Side, mix: Mix) -> tuple[Ints, Floats]:
    """Return the numbers of the formations that a first mix plays, and their chances."""
    try:
        held, chances = formations_in(game.moves, 1, game.moves.start(side), mix)
    except InputError as error:
        raise InputError(f"{side}'s first mix is faulty: {error}") from None
    numbers = game.formations[side].numbers(1, held)
    for own in held[numbers < 0]:
        raise InputError(f"{side} cannot move to {described(game.moves, 1, own)} in step 1")
    return numbers, chances


def _alone(ends: Ints, idle: int) -> Transitions:
    """Return one formation's moves, into a table that has only those."""
    moves = np.arange(len(ends), dtype=np.int32)
    return Transitions(np.array([0, len(ends)], np.int64), moves, np.flatnonzero(ends == idle))

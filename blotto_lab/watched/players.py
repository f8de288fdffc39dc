"""Whatever may play one side of a watched game, behind one interface.

A player is in a numbered **state**, which starts at 0 and has a formation. For a policy the state
is that formation. For a blind mix of plans it is all that the side has done, which is what a
watcher can learn from.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from blotto_core.model import SIDES, Floats, InputError, Ints, Mix, Side, opponent

from ..games.mixes import Strategy, as_mix, is_one_move
from ..runtime.budget import Budget
from ..solvers.overreach import out_of_reach
from ..solvers.presolve.sites import Presolve
from .lawful import Referee
from .moves import Held, Moves
from .policies import StoredPolicy, first_choice
from .positions import formations_in, position_text
from .rewards import distinct
from .routes import formations_of_plan

_POSITIONS_AT_ONCE = 1000  # whose mixes take a few MB
_MOST_CHANCES = 30_000_000  # in a function's distinct mixes for one step: about 1 GB


class Choices(NamedTuple):
    """Position p plays the row `which[p]` of `mixes`, whose columns are the next states."""

    which: Ints
    mixes: sparse.csr_array


class Player(Protocol):
    side: Side

    def formations(self, played: int) -> Held:
        """Return that of each state after so many steps, once those have been chosen."""

    def choose(self, step: int, ours: Ints, theirs: Ints, held: Held, budget: Budget) -> Choices:
        """Choose in some positions: our states, against those of the formations `held`."""


def player_of(moves: Moves, side: Side, given: Strategy) -> Player:
    """Take a policy, a plan or a mix of plans."""
    if isinstance(given, StoredPolicy):
        if given.side != side:
            raise InputError(f"{side} was given {given.side}'s policy")
        if given.listed.moves.same_as(moves):
            return StoredPlayer(given)
    if callable(given):
        return FunctionPlayer(moves, side, given)
    if moves.steps > 1 and is_one_move(moves.game, given):
        raise InputError(
            f"what {side} was given is for one step, and the game has {moves.steps}: give whole "
            "plans, or a policy such as `result.policy(side)`"
        )
    return BlindPlayer(moves, side, as_mix(moves.game, given, side))


def _rows(states: Sequence[Ints], chances: Sequence[Floats], count: int) -> sparse.csr_array:
    first = np.cumsum([0, *map(len, states)])
    return sparse.csr_array(
        (np.concatenate(chances), np.concatenate(states), first), (len(states), count)
    )


class BlindPlayer:
    """Plans that agree so far are one state, from which they go on by their relative chances."""

    def __init__(self, moves: Moves, side: Side, mix: Mix) -> None:
        presolve = Presolve(moves.game, mix)
        if fault := out_of_reach(presolve.site_sum, side, presolve.narrow(mix)):
            raise InputError(fault)
        chances = mix.probabilities[mix.probabilities > 0]
        played = mix.allocations[mix.probabilities > 0]
        plans = np.array([formations_of_plan(moves, side, plan) for plan in played])
        self.side = side
        self.held: list[Held] = [moves.start(side)[None]]
        self.mixes = []
        before = np.zeros(len(plans), np.int64)
        for step in range(1, moves.steps + 1):
            prefixes, after = distinct(plans[:, :step])
            shares = chances / np.bincount(before, chances)[before]
            self.held.append(prefixes[:, -1])
            self.mixes.append(sparse.csr_array((shares, (before, after))))
            before = after

    def formations(self, played: int) -> Held:
        return self.held[played]

    def choose(self, step: int, ours: Ints, theirs: Ints, held: Held, budget: Budget) -> Choices:
        return Choices(ours, self.mixes[step - 1])


class StoredPlayer:
    """A result's policy in its own game, which answers many positions at once."""

    def __init__(self, policy: StoredPolicy) -> None:
        self.policy = policy
        self.side = policy.side

    def formations(self, played: int) -> Held:
        return self.policy.listed.formations[self.side].held[played]

    def choose(self, step: int, ours: Ints, theirs: Ints, held: Held, budget: Budget) -> Choices:
        game = self.policy.listed
        count = len(self.formations(step))
        if step == 1:
            states, chances = first_choice(game, self.side, self.policy.first)
            return Choices(0 * ours, _rows([states], [chances], count))
        others = game.formations[opponent(self.side)].numbers(step - 1, held)[theirs]
        reds, blues = (ours, others) if self.side == "red" else (others, ours)
        table = self.policy.tables[step - 1] if step < game.steps else game.last_table(budget)
        firsts = range(0, len(ours), _POSITIONS_AT_ONCE)
        parts = {}

        def work(batches: Iterator[int]) -> None:
            games = game.games(step, table)
            for first in batches:
                batch = slice(first, first + _POSITIONS_AT_ONCE)
                solved = games.mixes(reds[batch], blues[batch], budget)
                chances = solved.chances[:, SIDES.index(self.side)]
                played = np.nonzero(chances)
                states = solved.targets[:, SIDES.index(self.side)][played]
                parts[first] = sparse.csr_array(
                    (chances[played], (played[0], states)), (len(chances), count)
                )

        budget.share_out(work, firsts)
        return Choices(np.arange(len(ours)), sparse.vstack([parts[n] for n in firsts], "csr"))


class FunctionPlayer:
    """Any function of `(step, red, blue)`. It is asked once in a position, and never trusted."""

    def __init__(self, moves: Moves, side: Side, policy: Callable[..., Any]) -> None:
        self.moves = moves
        self.side = side
        self.policy = policy
        self.referee = Referee(moves, side)
        self.held: list[Held] = [moves.start(side)[None]]
        self.sees_edges = _takes_under_way(policy, moves.long_edges)

    def formations(self, played: int) -> Held:
        return self.held[played]

    def choose(self, step: int, ours: Ints, theirs: Ints, held: Held, budget: Budget) -> Choices:
        states: dict[bytes, int] = {}
        judged: dict[tuple[int, bytes], Ints] = {}
        rows: dict[tuple[int, bytes], int] = {}
        mixes: list[tuple[Ints, Floats]] = []
        size = 0
        which = np.empty(len(ours), np.int64)
        for number, (own, other) in enumerate(zip(ours.tolist(), theirs.tolist(), strict=True)):
            budget.check()
            position = {self.side: self.held[step - 1][own], opponent(self.side): held[other]}
            try:
                targets, chances = self._ask(step, position)
                if (key := (own, targets.tobytes())) not in judged:
                    if fault := self.referee.fault(step, position[self.side], targets):
                        raise InputError(fault)
                    judged[key] = np.array(
                        [states.setdefault(t.tobytes(), len(states)) for t in targets]
                    )
            except InputError as error:
                raise InputError(f"{self._where(step, position)}: {error}") from None
            except Exception as error:
                error.add_note(f"raised by {self._where(step, position)}")
                raise
            which[number] = rows.setdefault((id(judged[key]), chances.tobytes()), len(rows))
            if len(rows) > len(mixes):
                mixes.append((judged[key], chances))
                size += len(chances)
            if size > _MOST_CHANCES:
                raise InputError(
                    f"{self.side}'s policy gives more than the limit of {_MOST_CHANCES:,} chances "
                    f"in step {step}: let it drop its unlikely moves"
                )
        found = np.frombuffer(b"".join(states), self.moves.dtype)
        self.held[step:] = [found.reshape(-1, *self.moves.shape)]
        return Choices(which, _rows([s for s, _ in mixes], [p for _, p in mixes], len(states)))

    def _ask(self, step: int, position: dict[Side, Held]) -> tuple[Held, Floats]:
        moves = self.moves
        red, blue = (moves.standing(position[side]) for side in SIDES)
        if self.sees_edges:
            under_way = {side: moves.under_way(step - 1, position[side]) for side in SIDES}
            answer = self.policy(step, red, blue, under_way=under_way)
        else:
            answer = self.policy(step, red, blue)
        return formations_in(moves, step, position[self.side], answer)

    def _where(self, step: int, position: dict[Side, Held]) -> str:
        return f"{self.side}'s policy in {position_text(self.moves, step, position)}"


def _takes_under_way(policy: Callable[..., Any], long_edges: bool) -> bool:
    """Without long edges, only a policy that needs it gets it."""
    try:
        parameters = inspect.signature(policy).parameters
    except ValueError:  # compiled code may have no signature
        return long_edges
    if named := parameters.get("under_way"):
        return long_edges or named.default is named.empty
    return long_edges and any(each.kind is each.VAR_KEYWORD for each in parameters.values())

"""The exact best reply to a player, by dynamic programming over the positions that it allows.

Once the player is fixed, the watcher faces a Markov decision process, in which memory and chance
gain it nothing (Puterman, 1994).
"""

from typing import NamedTuple

import numpy as np

from blotto_core.model import SIGN, Floats, InputError, Ints, opponent
from blotto_core.model.problem import Response

from ..compiled.kernels import kernel
from ..runtime.budget import Budget
from .formations import Formations, Transitions
from .matrix_games import ACCURACY
from .moves import Moves
from .players import Choices, Player, StoredPlayer
from .rewards import Rewards, SumTable
from .size import listed
from .tables import MOST_POSITIONS


class Turns(NamedTuple):
    """Positions of one step. In each, the watcher has a formation and the player a mix."""

    watcher: Ints
    begin: Ints  # of the mix, in `states` and `chances`
    end: Ints
    states: Ints
    chances: Floats


def _turns(watcher: Ints, choices: Choices) -> Turns:
    first = choices.mixes.indptr.astype(np.int64)
    states = choices.mixes.indices.astype(np.int64)
    return Turns(
        watcher, first[choices.which], first[choices.which + 1], states, choices.mixes.data
    )


@kernel(_nrt=False)
def _mark(turns: Turns, moves: Transitions, reached: np.ndarray) -> None:
    for position, formation in enumerate(turns.watcher):
        for entry in range(turns.begin[position], turns.end[position]):
            for move in range(moves.first[formation], moves.first[formation + 1]):
                reached[turns.states[entry], moves.to[move]] = True


@kernel(_nrt=False)
def _reply(turns: Turns, moves: Transitions, table: Floats, left: Floats, replies: Ints) -> None:
    """Write the least that a move of the watcher's leaves the player in each position."""
    for position, formation in enumerate(turns.watcher):
        left[position] = np.inf
        for move in range(moves.first[formation], moves.first[formation + 1]):
            earned = 0.0
            for entry in range(turns.begin[position], turns.end[position]):
                earned += turns.chances[entry] * table[turns.states[entry], moves.to[move]]
            if earned < left[position]:
                left[position] = earned
                replies[position] = moves.to[move]


class Watcher:
    """The side that replies to a player."""

    def __init__(self, moves: Moves, player: Player) -> None:
        self.moves = moves
        self.player = player
        self.side = opponent(player.side)
        self.rewards = Rewards(moves)
        known = player.policy.listed.formations if isinstance(player, StoredPlayer) else None
        self.formations: Formations = (known or listed(moves, [self.side]))[self.side]

    def unproved(self) -> Response:
        """Return what is known without any work: no payoff lies beyond the span."""
        span = self.rewards.span(1) + self.rewards.error
        return self._response(self.formations.transitions[0].idle[0], span, -span)

    def reply(self, budget: Budget) -> Response:
        """Return the best reply's first move, and its payoff."""
        sign = SIGN[self.player.side]
        steps = self._forward(budget)
        left = np.zeros(0)
        following = (np.zeros(0, np.int64),) * 2
        for step, (states, turns) in reversed(list(enumerate(steps, 1))):
            budget.check()
            table = self._sums(step)
            going_on = self.rewards.joined(step, table[following], sign * left)
            table = self.rewards.joined(step, table)
            table[following] = going_on
            table *= sign
            left = np.empty(len(states))
            replies = np.zeros(len(states), np.int64)
            _reply(turns, self.formations.transitions[step - 1], table, left, replies)
            following = states, turns.watcher
        allowance = ACCURACY * self.rewards.span(1) + self.rewards.error
        return self._response(replies[0], left[0], left[0] - allowance)

    def _forward(self, budget: Budget) -> list[tuple[Ints, Turns]]:
        """Ask the player in every position that some reply can bring about."""
        states = np.zeros(1, np.int64)
        formations = np.zeros(1, np.int64)
        steps = []
        for step in range(1, self.moves.steps + 1):
            held = self.formations.held[step - 1]
            turns = _turns(formations, self.player.choose(step, states, formations, held, budget))
            steps.append((states, turns))
            shape = len(self.player.formations(step)), len(self.formations.held[step])
            count = max(shape[0] * shape[1], sum(len(own) for own, _ in steps))
            if count > MOST_POSITIONS:
                raise InputError(
                    f"the best reply meets {count:,} positions by step {step}, and the limit is "
                    f"{MOST_POSITIONS:,}: take fewer steps, robots or plans, or use `simulate`"
                )
            if step == self.moves.steps:
                break
            reached = np.zeros(shape, bool)
            _mark(turns, self.formations.transitions[step - 1], reached)
            if self.rewards.ends_at_lead:
                reached &= self.rewards.goes_on(step, self._sums(step))
            states, formations = np.array(np.nonzero(reached))
            if not len(states):
                break
        return steps

    def _sums(self, step: int) -> Floats:
        """Return the step's sums, with a row for each of the player's states."""
        held = {
            self.player.side: self.player.formations(step),
            self.side: self.formations.held[step],
        }
        sums = SumTable(self.rewards, held["red"], held["blue"]).block(slice(None))
        return sums if self.side == "blue" else np.ascontiguousarray(sums.T)

    def _response(self, formation: int, left: float, bound: float) -> Response:
        sign = SIGN[self.player.side]
        allocation = self.moves.standing(self.formations.held[1][formation])
        return Response(allocation, sign * float(left) + 0.0, sign * float(bound))

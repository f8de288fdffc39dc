"""Two players against each other: every position with its chance, or plays drawn at random."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from blotto_core.model import SIDES, Floats, Game, InputError, Ints, Side, opponent

from ..games.mixes import Strategy
from ..runtime.budget import Budget
from .moves import Held, Moves
from .players import Choices, player_of
from .rewards import Rewards
from .tables import MOST_POSITIONS


class Outcomes(NamedTuple):
    """Where a step may lead, in the plays that have not ended before it."""

    step: int
    held: dict[Side, Held]
    chances: Floats
    sums: Floats


class Turn(NamedTuple):
    """One side's part in one step of a play: its mix, and the number of the move that it drew."""

    moves: Held
    chances: Floats
    drawn: int


class Pairing:
    """Each side is a policy, a plan or a mix of plans."""

    def __init__(self, game: Game, red: Strategy, blue: Strategy) -> None:
        self.moves = Moves(game)
        self.rewards = Rewards(self.moves)
        given = zip(SIDES, (red, blue), strict=True)
        self.players = {side: player_of(self.moves, side, own) for side, own in given}

    def _choices(self, step: int, states: dict[Side, Ints], budget: Budget) -> dict[Side, Choices]:
        """Ask each player once in each distinct position."""
        found = {}
        for side, player in self.players.items():
            pairs, which = _distinct(states, side)
            held = self.players[opponent(side)].formations(step - 1)
            choices = player.choose(step, pairs[side], pairs[opponent(side)], held, budget)
            found[side] = Choices(choices.which[which], choices.mixes)
        return found

    def _held(self, step: int, states: dict[Side, Ints]) -> dict[Side, Held]:
        return {side: self.players[side].formations(step)[states[side]] for side in SIDES}

    def outcomes(self, budget: Budget) -> Iterator[Outcomes]:
        """Follow all plays at once, with their exact chances."""
        states = {side: np.zeros(1, np.int64) for side in SIDES}
        chances = np.ones(1)
        for step in range(1, self.moves.steps + 1):
            choices = self._choices(step, states, budget).values()
            red, blue = (each.mixes[each.which] for each in choices)
            joint = self._joint(step, red, blue, chances)
            states = {"red": joint.row.astype(np.int64), "blue": joint.col.astype(np.int64)}
            held = self._held(step, states)
            sums = self.rewards.sums(held["red"], held["blue"])
            yield Outcomes(step, held, joint.data, sums)
            going = self.rewards.goes_on(step, sums)
            states = {side: own[going] for side, own in states.items()}
            chances = joint.data[going]
            if not len(chances):
                return

    def _joint(
        self, step: int, red: sparse.csr_array, blue: sparse.csr_array, chances: Floats
    ) -> sparse.coo_array:
        """Return the chance of each pair of next states, given the mixes in some positions."""
        pairs = int(np.diff(red.indptr).astype(np.int64) @ np.diff(blue.indptr))
        self._require_few(step, min(pairs, red.shape[1] * blue.shape[1]))
        return (red.T @ (sparse.diags_array(chances) @ blue)).tocoo()

    def _require_few(self, step: int, count: int) -> None:
        if count * np.prod(self.moves.shape) > 10 * MOST_POSITIONS:
            raise InputError(f"step {step} has up to {count:,} outcomes: use `simulate`")

    def totals(self, budget: Budget) -> Iterator[tuple[Floats, Floats]]:
        """Follow all plays with their totals so far. Yield the totals and chances of those that
        end with each step."""
        states = {side: np.zeros(1, np.int64) for side in SIDES}
        totals = np.zeros(1)
        chances = np.ones(1)
        for step, weight in enumerate(self.rewards.step_weights, 1):
            choices = self._choices(step, states, budget).values()
            order = np.argsort(totals, kind="stable")
            distinct, first = np.unique(totals[order], return_index=True)
            joints = []
            count = 0
            for rows in np.split(order, first[1:]):
                red, blue = (each.mixes[each.which[rows]] for each in choices)
                joints.append(self._joint(step, red, blue, chances[rows]))
                count += joints[-1].nnz
                self._require_few(step, count)
                budget.check()
            ends = np.hstack([joint.coords for joint in joints]).astype(np.int64)
            states = dict(zip(SIDES, ends, strict=True))
            pairs, which = _distinct(states)
            sums = self.rewards.sums(*self._held(step, pairs).values())[which]
            totals = distinct.repeat([joint.nnz for joint in joints]) + weight * sums
            chances = np.concatenate([joint.data for joint in joints])
            going = self.rewards.goes_on(step, sums) & (step < self.moves.steps)
            yield totals[~going], chances[~going]
            if not going.any():
                return
            states = {side: own[going] for side, own in states.items()}
            totals = totals[going]
            chances = chances[going]

    def payoff(self, budget: Budget) -> float:
        steps = self.outcomes(budget)
        return float(
            sum(each.chances @ self.rewards.joined(each.step, each.sums) for each in steps)
        )

    def _drawn(
        self, runs: int, rng: np.random.Generator, budget: Budget
    ) -> Iterator[tuple[dict[Side, Choices], dict[Side, Ints], Ints, Floats]]:
        """Yield each step's mixes, the states drawn, the runs that play it, and their sums."""
        states = {side: np.zeros(runs, np.int64) for side in SIDES}
        playing = np.arange(runs)
        for step in range(1, self.moves.steps + 1):
            choices = self._choices(step, states, budget)
            states = {side: _draw(choices[side], rng) for side in SIDES}
            pairs, which = _distinct(states)
            sums = self.rewards.sums(*self._held(step, pairs).values())[which]
            yield choices, states, playing, sums
            going = self.rewards.goes_on(step, sums)
            states = {side: own[going] for side, own in states.items()}
            playing = playing[going]
            if not len(playing):
                return

    def payoffs(self, runs: int, rng: np.random.Generator, budget: Budget) -> Floats:
        """Play so many times, and return red's payoff in each."""
        payoffs = np.zeros(runs)
        for step, (*_, playing, sums) in enumerate(self._drawn(runs, rng, budget), 1):
            payoffs[playing] += self.rewards.joined(step, sums)
        return payoffs

    def play(
        self, rng: np.random.Generator, budget: Budget
    ) -> list[tuple[dict[Side, Turn], float]]:
        """Play once, and return each step's turns and what it paid."""
        found = []
        for step, (choices, states, _, sums) in enumerate(self._drawn(1, rng, budget), 1):
            turns = {}
            for side, (which, mixes) in choices.items():
                mix = mixes[which]
                mix.sum_duplicates()
                held = self.players[side].formations(step)[mix.indices]
                drawn = int((mix.indices == states[side][0]).argmax())
                turns[side] = Turn(held, mix.data, drawn)
            found.append((turns, float(self.rewards.joined(step, sums)[0])))
        return found


def watched_payoff(game: Game, red: Strategy, blue: Strategy) -> float:
    """Return the core's `payoff` for a watched game."""
    with Budget() as budget:
        return Pairing(game, red, blue).payoff(budget)


def _distinct(states: dict[Side, Ints], side: Side = "red") -> tuple[dict[Side, Ints], Ints]:
    """Return the distinct pairs in the order of one side's states, and each given one's number."""
    other = opponent(side)
    width = states[other].max() + 1
    keys, which = np.unique(states[side] * width + states[other], return_inverse=True)
    return {side: keys // width, other: keys % width}, which


def _draw(choices: Choices, rng: np.random.Generator) -> Ints:
    """Draw from each position's mix, by one search in the running sum of all the chances."""
    which, mixes = choices
    running = np.r_[0, mixes.data.cumsum()]
    begin = mixes.indptr[which]
    end = mixes.indptr[which + 1]
    marks = running[begin] + rng.random(len(which)) * (running[end] - running[begin])
    entries = np.clip(running.searchsorted(marks, "right") - 1, begin, end - 1)
    return mixes.indices[entries].astype(np.int64)

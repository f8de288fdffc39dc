"""The PettingZoo environment, and the way back from its observations to a policy."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from blotto_core.model import SIDES, SIGN, Game, InputError, Mix, Side, checks, opponent

from ..watched.moves import Held, Moves
from ..watched.positions import mix_of, position_from, position_text
from ..watched.rewards import Rewards
from .actions import Actions

Observation = NDArray[np.float32]


class BlottoEnv(ParallelEnv):
    """Both agents move at once, and then see everything. Nothing in it is random.

    An **observation** is a vector: the steps played, the agent's own robots, and the other's. Each
    side's are an array (ahead, types, `sites`), flattened. Row 0 has the robots at sites; with long
    edges, row n has those that arrive n steps later.

    An **action** has a number for each robot, in the order of `destinations`, and picks from that
    robot's list, counting round if it is shorter. So every action is legal. One that would break a
    limit is changed as little as it can be, and the agent's info then has `changed`.

    Red's **reward** is what the step pays, and blue's is minus that.
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "blotto_v0", "render_modes": ["ansi"]}
    render_mode = "ansi"

    def __init__(self, game: Game) -> None:
        self._moves = moves = Moves(game)
        self._rewards = Rewards(moves)
        self._actions = {side: Actions(moves, side) for side in SIDES}
        self._position = {side: moves.start(side) for side in SIDES}
        self._played = 0
        self.game = moves.game
        self.sites = tuple(game.sites[column] for column in moves.columns)  # that robots can reach
        self.possible_agents = list(SIDES)
        self.agents: list[Side] = []
        most = max(int(held.sum()) for held in self._position.values())
        highs = np.r_[moves.steps, np.full(2 * np.prod(moves.shape), max(most, 1))].astype(
            np.float32
        )
        self.observation_spaces = {side: spaces.Box(0 * highs, highs) for side in SIDES}
        self.action_spaces = {
            side: spaces.MultiDiscrete(own.sizes) for side, own in self._actions.items()
        }
        self.state_space = spaces.Box(0 * highs, highs)

    def observation_space(self, agent: Side) -> spaces.Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: Side) -> spaces.MultiDiscrete:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict | None = None) -> tuple[dict, dict]:
        """A `seed` fixes what the action spaces' `sample` draws."""
        for number, space in enumerate(self.action_spaces.values()) if seed is not None else ():
            space.seed(2 * checks.integer(seed, "seed") + number)
        self._position = {side: self._moves.start(side) for side in SIDES}
        self._played = 0
        self.agents = list(SIDES)
        return self._observations(), {side: {} for side in SIDES}

    def step(self, actions: Mapping[Side, Any]) -> tuple[dict, dict, dict, dict, dict]:
        if not self.agents:
            raise InputError("no episode is under way: call `reset` first")
        if not isinstance(actions, Mapping) or set(actions) != set(SIDES):
            raise InputError("a step needs an action for each of red and blue")
        step = self._played + 1
        moved = {s: self._actions[s].moved(step, self._position[s], actions[s]) for s in SIDES}
        self._position = {side: held for side, (held, _) in moved.items()}
        self._played = step
        sums = self._rewards.sums(*(self._position[side][None] for side in SIDES))
        reward = float(self._rewards.joined(step, sums)[0])
        over = step == self._moves.steps or not self._rewards.goes_on(step, sums)[0]
        self.agents = [] if over else self.agents
        return (
            self._observations(),
            {side: SIGN[side] * reward + 0.0 for side in SIDES},
            dict.fromkeys(SIDES, over),
            dict.fromkeys(SIDES, False),
            {side: {"changed": changed} for side, (_, changed) in moved.items()},
        )

    def state(self) -> Observation:
        return _observation("red", self._played, self._position)

    def render(self) -> str:
        return f"before {position_text(self._moves, self._played + 1, self._position)}"

    def _observations(self) -> dict[Side, Observation]:
        return {side: _observation(side, self._played, self._position) for side in SIDES}

    def destinations(
        self, agent: Side, observation: Observation
    ) -> list[list[tuple[Hashable, int]]]:
        """List for each of an agent's robots its choices, as a site and the step of arrival.

        Robots are in the order of type and site, with a type's travellers last. Staying put comes
        first, if it is allowed.
        """
        moves = self._moves
        step = int(observation[0]) + 1
        own = np.reshape(observation[1:], (2, *moves.shape))[0].astype(moves.dtype)
        robots = self._actions[agent].robots(step, own) if step <= moves.steps else []
        width = len(self.sites)
        return [
            [(self.sites[slot % width], step + slot // width) for slot in slots]
            for _, slots in robots
        ]

    def policy(self, agent: Side, act: Callable[[Observation], Any]) -> Callable[..., Mix]:
        """Turn a function of the agent's observation into a policy, for `worst_case` or `simulate`.

        `act` returns one of these. It must not draw at random itself, since it is asked only once
        in each position.

        - An action.
        - A mapping from actions, as tuples, to their chances.
        - An array (robots, choices) of chances, by which each robot draws on its own.
        """
        checks.choice(agent, "agent", SIDES)
        moves = self._moves

        def policy(step: int, red: Any, blue: Any, *, under_way: Any = None) -> Mix:
            position = position_from(moves, step, red, blue, under_way)
            answer = act(_observation(agent, step - 1, position))
            return mix_of(moves, step, *self._actions[agent].mixed(step, position[agent], answer))

        return policy


def _observation(side: Side, played: int, position: Mapping[Side, Held]) -> Observation:
    parts = [played], position[side].ravel(), position[opponent(side)].ravel()
    return np.concatenate(parts, dtype=np.float32)

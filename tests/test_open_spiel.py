"""One game's best replies, against those of OpenSpiel on the whole tree of histories."""

import functools

import networkx as nx
import numpy as np
import pytest
import watched_by_hand as by_hand

import blotto_lab as blotto

from reference import solve

pyspiel = pytest.importorskip("pyspiel")

SPEC = {
    "graph": nx.cycle_graph(3, nx.DiGraph),
    "robots": {"kind": "homogeneous"},
    "red": [[2, 0, 0]],
    "blue": [[0, 1, 1]],
    "weights": [1, 2, 4],
    "head_start": [0, 0, 0],
    "contest": "majority",
    "whole": True,
    "stay": True,
    "speeds": [],
    "steps": 3,
    "watched": True,
}
RULES = by_hand.Reference(SPEC)
KIND = pyspiel.GameType(
    "watched_blotto",
    "Watched Blotto",
    pyspiel.GameType.Dynamics.SIMULTANEOUS,
    pyspiel.GameType.ChanceMode.DETERMINISTIC,
    pyspiel.GameType.Information.IMPERFECT_INFORMATION,
    pyspiel.GameType.Utility.ZERO_SUM,
    pyspiel.GameType.RewardModel.TERMINAL,
    2,
    2,
    True,
    False,
    False,
    False,
    {},
)


class Game(pyspiel.Game):
    def __init__(self):
        super().__init__(KIND, pyspiel.GameInfo(4, 0, 2, -21, 21, 0, 3), {})

    def new_initial_state(self):
        return State(self)

    def make_py_observer(self, *_):
        return Observer()


class State(pyspiel.State):
    def __init__(self, game):
        super().__init__(game)
        self.positions = [RULES.starts]

    def moves(self, player):
        return RULES.moves(by_hand.SIDES[player], len(self.positions), self.positions[-1][player])

    def current_player(self):
        return pyspiel.PlayerId.TERMINAL if self.is_terminal() else pyspiel.PlayerId.SIMULTANEOUS

    def _legal_actions(self, player):
        """OpenSpiel also numbers the pairs of moves, with the first player's running fastest."""
        counts = [len(self.moves(n)) for n in (0, 1)]
        return list(range(counts[player] if player >= 0 else counts[0] * counts[1]))

    def _apply_action(self, pair):
        self._apply_actions(divmod(pair, len(self.moves(0)))[::-1])

    def _apply_actions(self, actions):
        self.positions.append(tuple(self.moves(n)[action] for n, action in enumerate(actions)))

    def is_terminal(self):
        return len(self.positions) > RULES.steps

    def returns(self):
        total = float(sum(RULES.total(n, *pair) for n, pair in enumerate(self.positions) if n))
        return [total, -total] if self.is_terminal() else [0, 0]

    def __str__(self):
        return str(self.positions)


class Observer:
    """A player remembers all that it saw."""

    tensor = None
    dict = {}  # noqa: RUF012

    def set_from(self, state, player):
        pass

    def string_from(self, state, player):
        return f"{player} {state}"


def tabulated(state, chosen, table):
    if not state.is_terminal():
        for player, choose in enumerate(chosen):
            mix = choose(len(state.positions), *state.positions[-1])
            row = [(n, mix.get(move, 0.0)) for n, move in enumerate(state.moves(player))]
            table[state.information_state_string(player)] = row
        for actions in np.ndindex(len(state.moves(0)), len(state.moves(1))):
            child = state.clone()
            child.apply_actions(list(actions))
            tabulated(child, chosen, table)
    return table


@pytest.mark.parametrize("kind", ["random", "stored"])
def test_best_replies_agree(kind):
    game = by_hand.built(SPEC)
    chosen = [RULES.random_policy(side, 0) for side in by_hand.SIDES]
    policies = list(map(RULES.as_policy, chosen))
    if kind == "stored":
        policies = list(map(solve(game).policy, by_hand.SIDES))
        chosen = [functools.partial(RULES.ask, policy, policy.side) for policy in policies]
    theirs = Game()
    table = pyspiel.TabularPolicy(tabulated(theirs.new_initial_state(), chosen, {}))
    red, blue = pyspiel.TabularBestResponseMDP(theirs, table).compute_best_responses().br_values
    assert blotto.worst_case(game, "blue", policies[1]).value == pytest.approx(red, abs=1e-9)
    assert blotto.worst_case(game, "red", policies[0]).value == pytest.approx(-blue, abs=1e-9)
    assert (red + blue > 1) == (kind == "random")

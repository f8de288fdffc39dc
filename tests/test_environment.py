"""The PettingZoo environment, and the way from its observations and actions to a policy."""

import itertools
import sys
import warnings

import networkx as nx
import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test
from watched_games import WATCHED, g2, g3, march

import blotto_lab as blotto

from reference import solve

SIDES = ("red", "blue")
GAMES = {
    "plain": lambda _: g3(),
    "first lead": lambda _: g2(objective="first_lead"),
    "long edges": march,
    "limits": lambda folder: march(folder).replace(limits={"red": {"most": {"Fort": 1}}}),
    "no robots": lambda _: g2(blue=[0, 0, 0]),
    "types": lambda _: g2(robots=blotto.Cyclic(), red=np.eye(3), blue=np.ones((3, 3)), stay=False),
    "too large to solve": lambda _: blotto.Game(
        nx.grid_2d_graph(10, 10), [3] * 100, [2] * 100, steps=20, **WATCHED
    ),
}


@pytest.mark.parametrize("name", GAMES)
def test_pettingzoos_own_tests_pass(name, tmp_path):
    game = GAMES[name](tmp_path)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        parallel_api_test(blotto.environment(game))
        parallel_seed_test(lambda: blotto.environment(game))


def episode(env, act, seed=None):
    seen, _ = env.reset(seed=seed)
    record, total = [], 0
    while env.agents:
        seen, paid, *_ = env.step({side: act(side, seen[side]) for side in SIDES})
        record.append(seen["red"].tolist())
        total += paid["red"]
    return record, total


def test_a_seed_fixes_whole_episodes():
    env = blotto.environment(g3())
    first, second, third = (
        episode(env, lambda side, _: env.action_space(side).sample(), n) for n in (1, 1, 2)
    )
    assert first == second != third


def test_the_observation_and_the_action_are_as_documented(tmp_path):
    env = blotto.environment(march(tmp_path))
    seen, _ = env.reset()
    assert env.sites == ("Camp", "Ford", "Mill", "Fort")
    assert env.action_space("red").nvec.tolist() == [3, 3, 3]
    assert env.destinations("red", seen["red"]) == [[("Camp", 1), ("Ford", 1), ("Fort", 2)]] * 3
    seen, paid, over, cut, _ = env.step({"red": [0, 1, 2], "blue": [0, 2]})
    red, blue = [1, 1, 0, 0, 0, 0, 0, 1], [0, 0, 1, 1, 0, 0, 0, 0]
    assert seen["red"].tolist() == [1, *red, *blue] == env.state().tolist()
    assert seen["blue"].tolist() == [1, *blue, *red]
    assert paid == {"red": -2, "blue": 2} and not any([*over.values(), *cut.values()])
    assert env.destinations("red", seen["red"])[2] == [("Fort", 2)]
    assert "1 on the way to 'Fort' (step 2)" in env.render()


def test_an_action_that_breaks_a_limit_is_changed_as_little_as_can_be():
    env = blotto.environment(g2(limits={"red": {"most": {1: 2}}}))
    env.reset()
    seen, *_, infos = env.step({"red": [1, 1, 0, 1], "blue": [1, 1, 1]})
    assert np.abs(seen["red"][1:4] - [1, 3, 0]).sum() == 2 and seen["red"][2] == 2
    assert infos == {"red": {"changed": True}, "blue": {"changed": False}}


@pytest.mark.parametrize("objective", ["total", "first_lead"])
def test_episodes_of_the_equilibrium_earn_the_value_on_average(objective):
    result = solve(game := g2(objective=objective))
    env = blotto.environment(game)
    rng = np.random.default_rng(0)

    def act(side, observation):
        own, other = observation[1:].reshape(2, 1, 3)
        position = (own, other) if side == "red" else (other, own)
        wanted = result.policy(side)(int(observation[0]) + 1, *position).draw(rng)[0].tolist()
        ends = env.destinations(side, observation)
        for action in itertools.product(*(range(len(each)) for each in ends)):
            sites = [each[n][0] for each, n in zip(ends, action, strict=True)]
            if np.bincount(sites, minlength=3).tolist() == wanted:
                return action

    totals = [episode(env, act)[1] for _ in range(1500)]
    assert 0 < abs(np.mean(totals) - result.value) < 4 * np.std(totals) / 1500**0.5


def softmax(env, side, observation):
    sizes = env.action_space(side).nvec
    rng = np.random.default_rng([len(side), *observation.astype(int)])
    odds = rng.random((len(sizes), sizes.max())) ** 3 * (np.arange(sizes.max()) < sizes[:, None])
    return (odds / odds.sum(axis=1, keepdims=True)).astype(np.float32)


@pytest.mark.parametrize("name", ["long edges", "limits", "no robots"])
def test_a_converted_policy_plays_as_its_function_does_in_the_environment(name, tmp_path):
    env = blotto.environment(game := GAMES[name](tmp_path))
    rng = np.random.default_rng(0)

    def by_action(side):
        def act(observation):
            rows = softmax(env, side, observation).astype(float)
            rows /= rows.sum(axis=1, keepdims=True)
            actions = itertools.product(*map(range, env.action_space(side).nvec))
            return {action: rows[range(len(rows)), action].prod() for action in actions}

        return env.policy(side, act)

    def drawing(side, observation):
        rows = softmax(env, side, observation)
        return (rows.cumsum(axis=1) > rng.random((len(rows), 1))).argmax(axis=1)

    by_robot = [
        env.policy(side, lambda seen, side=side: softmax(env, side, seen)) for side in SIDES
    ]
    exact = blotto.payoff(game, *by_robot)
    assert blotto.payoff(game, *map(by_action, SIDES)) == pytest.approx(exact)
    totals = [episode(env, drawing)[1] for _ in range(1000)]
    assert abs(np.mean(totals) - exact) < 4 * np.std(totals) / 1000**0.5
    greedy = [env.policy(s, lambda seen, s=s: softmax(env, s, seen).argmax(axis=1)) for s in SIDES]
    _, total = episode(env, lambda side, seen: softmax(env, side, seen).argmax(axis=1))
    assert blotto.payoff(game, *greedy) == pytest.approx(total)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0, 0, 0], "a whole number for each of 4 robots"),
        ([0, 0, 0, 2], "a whole number for each of 4 robots"),
        ([0, 0, 0, 0.5], "a whole number for each of 4 robots"),
        (np.ones((4, 3)) / 3, r"must have shape \(4, 2\)"),
        (np.ones((4, 2)), "must sum to 1, not 2"),
        ([[2, -1]] * 4, "must not be negative"),
        ({(0, 0, 0, 0): 0.5}, "must sum to 1, not 0.5"),
    ],
)
def test_a_bad_action_is_refused_with_its_position(answer, message):
    policy = blotto.environment(g2()).policy("red", lambda _: answer)
    with pytest.raises(blotto.InputError, match=f"red's policy in step 1, where .*{message}"):
        blotto.worst_case(g2(), "red", policy)


def test_misuse_is_refused(monkeypatch):
    env = blotto.environment(g2())
    with pytest.raises(blotto.InputError, match="call `reset` first"):
        env.step({})
    env.reset()
    with pytest.raises(blotto.InputError, match="each of red and blue"):
        env.step({"red": [0] * 4})
    with pytest.raises(blotto.InputError, match="that is `watched`"):
        blotto.environment(g2(watched=False))
    with pytest.raises(blotto.InputError, match="may have 100,000 of them"):
        blotto.environment(g2(red=[10**6, 0, 0]))
    monkeypatch.setitem(sys.modules, "pettingzoo", None)
    monkeypatch.delitem(sys.modules, "blotto_lab.rl.parallel_env")
    with pytest.raises(blotto.InputError, match="the extra `rl`"):
        blotto.environment(g2())

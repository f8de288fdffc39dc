"""Policies: a result's own, a user's function and a blind mix; worst cases, and simulation."""

import functools

import networkx as nx
import numpy as np
import pytest
from watched_games import WATCHED, g2, g3, march, staying

import blotto_lab as blotto
from blotto_lab.solving.interrupts import LimitWarning
from blotto_lab.watched import players, replies

from reference import solve

solved = functools.cache(lambda: solve(g3()))


def test_a_position_may_be_given_as_a_start_is():
    policy = solved().policy("red")
    by_name = policy(3, {1: 1, 2: 1, 4: 2}, {4: 4})
    order = [solved().game.column[site] for site in (1, 2, 4)]
    red, blue = np.zeros((2, 1, 5))
    red[0, order], blue[0, order[2]] = [1, 1, 2], 4
    assert np.array_equal(by_name.allocations, policy(3, red, blue).allocations)
    assert np.array_equal(by_name.probabilities, policy(3, red[0].tolist(), blue[0]).probabilities)


@pytest.mark.parametrize(
    ("position", "message"),
    [
        ((0, {1: 4}, {4: 4}), "step must be a whole number, 1 or more"),
        ((5, {1: 4}, {4: 4}), "no step 5: its last is 4"),
        ((2, {3: 4}, {4: 4}), "red cannot have 4 at 3 before step 2: no lawful moves lead there"),
        ((3, {1: 4}, {4: 3}), "blue cannot have 3 at 4 before step 3: its fleet is 4, not 3"),
        ((3, {1: 4}, {4: 260}), "blue cannot be there before step 3"),
        ((3, np.array([[3.5, 0.5, 0, 0, 0]]), {4: 4}), "no whole number"),
        ((3, np.array([[5, -1, 0, 0, 0]]), {4: 4}), "no whole number"),
        ((3, [4, 0], {4: 4}), "2 entries for 5 sites"),
    ],
)
def test_a_position_that_cannot_arise_is_refused(position, message):
    with pytest.raises(blotto.InputError, match=message):
        solved().policy("red")(*position)


def test_robots_under_way_must_be_given_and_must_be_possible(tmp_path):
    policy = solve(game := march(tmp_path)).policy("blue")
    away = np.zeros((4, 4))
    away[1, game.column["Fort"]] = 2
    assert policy(2, {"Camp": 1}, game.blue, under_way={"red": away})
    for step, under_way, message in [
        (2, None, "robots on long edges must be given too"),
        (3, {"red": away}, "no robot under way after step 2 can arrive in step 2"),
        (2, {"red": away[:3]}, "must have shape"),
        (2, away, "must map red and blue"),
    ]:
        with pytest.raises(blotto.InputError, match=message):
            policy(step, {"Camp": 1}, game.blue, under_way=under_way)


def test_orders_carry_out_a_move_of_the_mix_as_often_as_its_chance():
    game, policy = solved().game, solved().policy("red")
    position = next(
        (3, red, blue)
        for red, blue in zip(
            *(game.reach(s).sample(50)[:, 1] for s in ("red", "blue")), strict=True
        )
        if len(policy(3, red, blue)) > 2
    )
    mix = policy(*position)
    counts = np.zeros(len(mix))
    rng = np.random.default_rng(0)
    for _ in range(400):
        after = position[1].copy()
        for step, _, origin, end, amount in policy.orders(*position, seed=rng).values:
            assert step == 3 and game.graph.has_edge(origin, end)
            after[0, [game.column[origin], game.column[end]]] += [-amount, amount]
        counts += (mix.allocations == after).all(axis=(1, 2))
    assert counts.sum() == 400 and np.abs(counts / 400 - mix.probabilities).max() < 0.08


def test_orders_for_one_allocation_are_those_of_the_first_step():
    table = blotto.orders(g2(), "red", [0, 3, 1])
    assert table.values.tolist() == [[1, 1, 0, 1, 2]]
    with pytest.raises(blotto.InputError, match="out of reach"):
        blotto.orders(g2(), "red", [0, 0, 4])


def test_robots_stay_where_moving_gains_nothing():
    game = blotto.Game(nx.path_graph(9), {1: 1}, {7: 1}, steps=2, **WATCHED)
    policy = solve(game).policy("red")
    assert policy.orders(1, game.red, game.blue).empty and policy.orders(2, {2: 1}, {8: 1}).empty


def test_a_stored_policy_answers_in_batches_as_it_does_alone():
    game = solved().game
    for side in ("red", "blue"):
        policy = solved().policy(side)
        alone = blotto.worst_case(game, side, functools.partial(policy))
        assert alone.value == pytest.approx(blotto.worst_case(game, side, policy).value, abs=1e-13)
    red, blue = map(solved().policy, ("red", "blue"))
    found, bound = blotto.exploitability(game, red, blue)
    assert 0 <= found <= bound <= solved().gap
    assert blotto.exploitability(game, staying("red"), blue).found > 1


def test_a_stored_policy_can_be_scored_in_another_game():
    policy = solved().policy("red")
    for game in (g3().replace(weights=[1, 2, 3, 4, 5]), g3(steps=2)):
        assert blotto.worst_case(game, "red", policy).value < solve(game).upper
    with pytest.raises(blotto.InputError, match=r"red's policy in step 1, .* red cannot have"):
        blotto.worst_case(g3(3), "red", policy)
    with pytest.raises(blotto.InputError, match="blue was given red's policy"):
        blotto.worst_case(g3(), "blue", policy)


def test_being_watched_costs_a_blind_mix_but_not_a_single_plan():
    game = g3()
    blind = game.replace(watched=False)
    mix = solve(blind).red
    assert (
        blotto.worst_case(game, "red", mix).value < blotto.worst_case(blind, "red", mix).bound - 0.1
    )
    plan = mix.allocations[0]
    reply = blotto.best_response(game, "blue", plan)
    assert reply.value == pytest.approx(blotto.worst_case(blind, "red", plan).value)
    assert reply.allocation.shape == (1, 5) and reply.bound <= reply.value
    assert blotto.payoff(game, mix, solve(blind).blue) == pytest.approx(solve(blind).value)


def late(answer):
    """Stay put, except in one position of step 2."""
    return lambda step, red, blue: answer() if step == 2 and blue[0, 1] == 2 and blue[0, 0] else red


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda: [0, 0, 4], "the move to 4 at 2 is out of reach"),
        (lambda: [2, 1, 0], "the move to 2 at 0, 1 at 1 has 3 robots, not 4"),
        (lambda: [1, 2, 1], "the move to 1 at 0, 2 at 1, 1 at 2 breaks red's limits"),
        (lambda: [1.5, 1.5, 1], "the amount at site 0 is no whole number"),
        (lambda: [2, 1], "its allocations must have shape"),
        (lambda: None, "a move that is no Mix must be a number"),
        (lambda: blotto.Mix([[2, 1, 1]] * 2, [0.5, 0.6]), "probabilities must sum to 1, not 1.1"),
        (lambda: blotto.Mix([[2, 1, 1]] * 2, [1.5, -0.5]), "probabilities must not be negative"),
        (lambda: blotto.Mix([[2, 1, 1]], [np.nan]), "probabilities must be finite"),
    ],
)
@pytest.mark.parametrize("call", ["worst_case", "simulate", "payoff"])
def test_a_bad_answer_is_refused_with_its_position(answer, message, call):
    game = g2(limits={"red": {"most": {1: 1}}})
    arguments = ("red", late(answer)) if call == "worst_case" else (late(answer), [[1, 2, 0]] * 3)
    game = game.replace(blue=[2, 1, 0])
    where = (
        "red's policy in step 2, where red has 2 at 0, 1 at 1, 1 at 2 and blue has 1 at 0, 2 at 1"
    )
    with pytest.raises(blotto.InputError, match=f"{where}: {message}"):
        getattr(blotto, call)(game, *arguments)


def test_a_policys_own_exception_keeps_its_kind_and_gets_the_position():
    with pytest.raises(ZeroDivisionError) as caught:
        blotto.worst_case(g2(blue=[2, 1, 0]), "red", late(lambda: 1 / 0))
    assert "red's policy in step 2, where red has" in caught.value.__notes__[0]


def test_a_policy_may_change_its_arguments_and_keep_moves_of_no_chance():
    def policy(step, red, blue):
        mix = blotto.Mix([red.copy(), 0 * red], [1, 0])
        red[:] = blue[:] = 9
        return mix

    worst = blotto.worst_case(g2(), "red", policy)
    assert worst.value == blotto.worst_case(g2(), "red", staying("red")).value


def test_a_policy_needs_a_watched_game_and_a_plan_must_be_in_reach():
    for call in (
        lambda g, p: blotto.worst_case(g, "red", p),
        lambda g, p: blotto.simulate(g, p, p),
    ):
        with pytest.raises(blotto.InputError, match="a policy, but the game is not `watched`"):
            call(g2(watched=False), staying("red"))
        for game in (g2(), g2(watched=False)):
            with pytest.raises(blotto.InputError, match="cannot be followed"):
                call(game, [[0, 0, 4]] * 3)


def test_a_best_reply_that_is_cut_short_says_so_and_still_holds():
    with pytest.warns(LimitWarning):
        worst = blotto.worst_case(g2(), "blue", staying("blue"), time_limit=1e-9)
    assert worst.value <= blotto.worst_case(g2(), "blue", staying("blue")).value <= worst.bound


def test_a_best_reply_past_a_limit_is_refused(monkeypatch):
    monkeypatch.setattr(replies, "MOST_POSITIONS", 100)
    with pytest.raises(blotto.InputError, match=r"the best reply meets .* the limit is 100"):
        blotto.worst_case(solved().game, "red", solved().policy("red"))
    monkeypatch.setattr(players, "_MOST_CHANCES", 0)
    with pytest.raises(blotto.InputError, match="drop its unlikely moves"):
        blotto.worst_case(g2(), "red", staying("red"))


def test_only_the_watcher_need_be_small_and_simulation_takes_any_size():
    game = blotto.Game(nx.cycle_graph(30), [40] * 30, {0: 2}, steps=5, **WATCHED)
    assert blotto.worst_case(game, "red", staying("red")).value == 150
    even = game.replace(blue=[40] * 30)
    assert set(blotto.simulate(even, staying("red"), staying("blue"), runs=5).payoff) == {0}


def agrees(table, value):
    return abs(table.payoff.mean() - value) < 4 * table.payoff.sem() and table.payoff.std() > 0


@pytest.mark.parametrize("objective", ["total", "first_lead"])
def test_simulated_policies_earn_the_value_on_average(objective):
    result = solve(game := g2(objective=objective))
    policies = list(map(result.policy, ("red", "blue")))
    table = blotto.simulate(game, *policies, runs=200_000, seed=1)
    assert len(table) == 200_000 and agrees(table, result.value)
    assert table.equals(blotto.simulate(game, *policies, runs=200_000, seed=1))
    assert not table.equals(blotto.simulate(game, *policies, runs=200_000, seed=2))
    assert objective == "total" or set(table.payoff) <= {-1, 0, 1}


def test_a_simulated_mix_of_plans_meets_a_policy(tmp_path):
    game = march(tmp_path)
    mix = blotto.Mix(game.reach("red").sample(20))
    blue = solve(game).policy("blue")
    assert agrees(blotto.simulate(game, mix, blue, runs=50_000), blotto.payoff(game, mix, blue))


@pytest.mark.parametrize(
    "game",
    [
        g2(watched=False),
        g2(watched=False).replace(steps=None, whole=False, contest="margin", threshold=0.5),
        g2(watched=False, blue_cases=[{"start": s, "chance": 0.5} for s in ([3, 0, 0], [0, 1, 2])]),
        blotto.Game(nx.path_graph(3000), {5: 4}, {5: 3}, threshold=1, weights={5: 2}),
    ],
)
def test_blind_mixes_are_simulated_too(game):
    result = solve(game, gap=0.01)
    table = blotto.simulate(game, result.red, result.blue, runs=100_000)
    assert agrees(table, result.value)
    assert table.equals(blotto.simulate(game, result.red, result.blue, runs=100_000))


@pytest.mark.parametrize("options", [{"runs": 0}, {"runs": 10**8}, {"runs": 1.5}, {"seed": -1}])
def test_bad_options_of_simulate(options):
    with pytest.raises(blotto.InputError, match=next(iter(options))):
        blotto.simulate(g2(), staying("red"), staying("blue"), **options)


def test_the_chances_by_site_add_up_to_the_value():
    table = blotto.site_chances(solved())
    weights = np.tile(solved().game.weights, 4)
    assert (table.red - table.blue) @ weights == pytest.approx(solved().value, abs=1e-7)
    result = solve(g2(objective="first_lead"))
    table = blotto.site_chances(result)
    assert np.allclose(table[["red", "tie", "blue"]].sum(axis=1), 1) and (table.tie < 1).all()

"""Games of several steps, beyond the random ones of test_any_plan.py."""

import dataclasses

import by_hand
import networkx as nx
import numpy as np
import plans_by_hand as hand
import pytest

import blotto_lab as blotto
from blotto_lab.cli import main
from blotto_lab.solvers.curves import Curves
from blotto_lab.solvers.dual_decomposition.step_multipliers import StepMultipliers
from blotto_lab.solvers.dynamic_programming import plans
from blotto_lab.solvers.milp import incremental

import reference
from proving import problem_of, provers_of, run_alone

pytestmark = pytest.mark.slow


def road(**changes):
    """Red's robot needs one step to B, and from there two more to C, which is worth most."""
    graph = nx.DiGraph([("A", "B", {"length": 1}), ("B", "C", {"length": 1.5})])
    rules = {"threshold": 1, "weights": [1, 2, 10], "whole": True, "steps": 3}
    movement = [blotto.Movement(speed=1)]
    return blotto.Game(graph, [1, 0, 0], [0, 0, 0], **rules | {"movement": movement} | changes)


def grid(steps=4, **changes):
    graph = nx.grid_2d_graph(3, 4)
    starts = np.random.default_rng(0).multinomial(24, [1 / 12] * 12, 2)
    return blotto.Game(graph, *starts, threshold=2, steps=steps, **changes)


@pytest.mark.parametrize(
    ("steps", "value"), [(1, 2), (2, 4), (3, 12), (4, 22), ([5, 5, 1], 22), ([0, 1, 0], 2)]
)
def test_a_robot_on_a_long_edge_counts_nowhere_and_must_arrive(steps, value):
    assert reference.solve(road(steps=steps)).value == pytest.approx(value)


def test_orders_come_by_step_and_say_when_a_journey_ends():
    game = road()
    result = reference.solve(game)
    assert result.red.allocations.tolist() == [[[[0, 1, 0]], [[0, 0, 0]], [[0, 0, 1]]]]
    table = blotto.orders(game, "red", result.red.draw())
    assert list(table.columns) == ["step", "type", "from", "to", "amount", "arrives"]
    assert table.values.tolist() == [[1, 1, "A", "B", 1, 1], [2, 1, "B", "C", 1, 3]]
    assert blotto.site_chances(result).red.tolist() == [0, 1, 0, 0, 0, 0, 0, 0, 1]


@pytest.mark.parametrize("seed", range(20))
def test_one_step_and_one_case_give_the_plain_games_value(seed):
    spec = by_hand.random_game(seed)
    cases = {"red_cases": [{"start": spec["red"]}]}
    cases["blue_cases"] = [{"chance": 1, "start": spec["blue"]}]
    for changes in ({"steps": 1}, cases, cases | {"steps": [1]}):
        result = reference.solve(by_hand.built(spec).replace(**changes), gap=1e-6)
        assert result.gap <= 1e-6 and result.value == pytest.approx(by_hand.value(spec), abs=1e-6)
        assert result.red.allocations.ndim == 3 + ("steps" in changes)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        (0, "1 or more, not 0"),
        (2.5, "whole number|integer"),
        (True, "steps"),
        (51, "1 to 50 steps, not 51"),
        ([], "1 to 50 steps, not 0"),
        ([1, -1], "the weight of step 2"),
        ([0, 0], "greatest weight of a step"),
    ],
)
def test_bad_steps_are_refused(steps, message):
    with pytest.raises(blotto.InputError, match=message):
        road(steps=steps)


def test_games_past_the_limits_are_refused():
    with pytest.raises(blotto.InputError, match="may be 200,000, not 250,000"):
        blotto.Game(nx.path_graph(5000), {0: 1}, {1: 1}, threshold=1, steps=50)
    with pytest.raises(blotto.InputError, match="take fewer steps"):
        blotto.Game({"complete": 300}, 5, 5, steps=50)
    with pytest.raises(blotto.InputError, match="nowhere to go: no route has 4 steps"):
        road(steps=4, stay=False)
    with pytest.raises(blotto.InputError, match=r"limits cannot be met.*after step"):
        road(limits={"red": {"most": {"A": 0, "B": 0}}})


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ([[0, 1, 0], [0, 0, 1], [0, 0, 1]], "site 'C' after step 2 has 1 robots, but 0 can get"),
        ([[0, 1, 0], [1, 0, 0], [1, 0, 0]], "too few robots can get to site 'A' after step 2"),
        ([[0, 1, 0], [0, 1, 0], [0, 0, 0]], "has 0 robots after step 3, not 1"),
        ([[1, 0, 0], [0, 0, 0], [0, 1, 0]], "too few robots can get to site 'B' after step 3"),
        ([[0, 1, 0], [0, 1, 0]], r"must have shape \(3, 1, 3\)"),
    ],
)
def test_a_plan_that_cannot_be_followed_is_refused(plan, message):
    for use in (blotto.orders, blotto.worst_case):
        with pytest.raises(blotto.InputError, match=message):
            use(road(), "red", plan)


def test_the_papers_method_refuses_steps():
    with pytest.raises(blotto.InputError, match="one step from known starts, and this has steps"):
        reference.solve(road(), method="paper")


def test_a_solve_is_stored_resumed_and_verified(tmp_path):
    rough = reference.solve(grid(), max_rounds=1, gap=0.5, checkpoint=tmp_path / "left.json")
    assert rough.status == "round_limit"
    assert "the bounds hold, but are wide" in rough.advice and "fewer steps" in rough.advice
    result = reference.solve(grid(), gap=1, resume=blotto.load_result(tmp_path / "left.json"))
    assert result.status == "converged" and result.history[:1] == rough.history
    assert rough.lower <= result.lower and result.proved_by["lower"] == "cells"
    assert blotto.verify(result).faults == ()
    [fault] = blotto.verify(dataclasses.replace(result, upper=result.value)).faults
    assert fault.startswith("upper is false")
    backwards = blotto.Mix(result.red.allocations[:, ::-1], result.red.probabilities)
    assert (
        "cannot be followed" in blotto.verify(dataclasses.replace(result, red=backwards)).faults[0]
    )
    with pytest.raises(blotto.InputError, match="different game"):
        reference.solve(grid([1, 1, 1, 2]), resume=result)


def test_a_small_divisible_game_is_finished_by_outlines_which_verify():
    result = reference.solve(reference.scenario("homogeneous_g2").replace(steps=2), gap=0.02)
    assert result.status == "converged" and "outlines/highs" in result.proved_by.values()
    assert blotto.verify(result).faults == ()


def test_a_small_fleet_on_a_large_map_plays_as_on_its_part():
    games = [
        blotto.Game(nx.path_graph(sites), {0: 2}, {3: 1}, threshold=1, whole=True, steps=3)
        for sites in (7, 3000)
    ]
    small, large = map(reference.solve, games)
    assert large.value == pytest.approx(small.value, abs=1e-6) and small.value > 2
    assert large.red.draw().shape == (3, 1, 3000) and blotto.verify(large)


def test_a_sweep_varies_the_steps(tmp_path):
    blotto.save_scenario(road(), scenario := tmp_path / "road.yaml")
    command = ["sweep", str(scenario), "--vary", "steps=2,3,[0,1,0]", "--out", str(tmp_path)]
    assert main([*command, "--workers", "1"]) == 0
    table = blotto.sweep(scenario, tmp_path, vary={"steps": [2, 3, [0, 1, 0]]}, progress=False)
    assert table.value.round(6).tolist() == [4, 12, 2] and len([*tmp_path.glob("*.json")]) == 3


def dual_bound(game, mix, effort):
    run = run_alone(provers_of(game)["moves"], problem_of(game, "red", mix), effort)
    return run.bound, run.found.scores[0]


def test_multipliers_make_the_dual_bound_tight_over_many_steps(monkeypatch):
    game = grid(8, whole=True)
    mix = blotto.Mix(game.reach("blue").sample(50))
    bound, found = dual_bound(game, mix, 0.5)
    assert found <= bound < found + 0.02 * 96
    monkeypatch.setattr(StepMultipliers, "update", lambda *_: None)
    assert dual_bound(game, mix, 0.5)[0] > found + 0.1 * 96


@pytest.mark.parametrize("count", [1, 9, 20, 60])
def test_a_relaxation_lies_above_its_curves(count):
    rng, first = np.random.default_rng(count), np.array([0, 30, 31, 70])
    curves = Curves(first, *rng.random((2, 70)).cumsum(axis=1))
    relaxation = incremental.relaxed(curves, count)
    assert len(relaxation.strength) == max(count, 5)
    for site in range(3):
        own, kept = (slice(*each.first[site : site + 2]) for each in (curves, relaxation))
        above = np.interp(curves.strength[own], relaxation.strength[kept], relaxation.payoff[kept])
        assert (above - curves.payoff[own]).min() == pytest.approx(0, abs=1e-12)


def test_enumeration_catches_listed_plans_that_forget_long_edges(monkeypatch):
    def falls_short(seed):
        spec = hand.random_game(seed, hidden=False)
        mix = blotto.Mix(hand.plans(spec, "blue", spec["blue"]))
        proof = run_alone(plans.BackwardInduction(), problem_of(hand.built(spec), "red", mix))
        return proof.bound < hand.best(spec, "red", mix)

    assert not any(map(falls_short, range(1, 20, 2)))
    monkeypatch.setattr("blotto_core.model.movement.Destinations.journeys", lambda *_: [])
    assert any(map(falls_short, range(1, 20, 2)))

"""Honest results verify, and forged ones do not."""

import dataclasses
import functools

import networkx as nx
import numpy as np
import pytest

import blotto_lab as blotto
from blotto_core.model.certificates import ProofError
from blotto_core.model.result import interval
from blotto_lab.solvers.concave_envelopes import prover as envelopes
from blotto_lab.solvers.overreach import overreach
from blotto_lab.solvers.portfolio.proof import Proved
from blotto_lab.solvers.portfolio.scheduling import Portfolio
from blotto_lab.solvers.presolve.sites import site_sum_of
from blotto_lab.solvers.spatial_branch_and_bound import branching
from blotto_lab.solvers.stakes import game_rounding

import reference

SOLVES = {
    "linear": lambda: reference.solve(reference.scenario("linear_g2")),
    "cyclic": lambda: reference.solve(reference.scenario("cyclic_g2"), gap=0.3),
    "cyclic, off the lattice": lambda: reference.solve(
        reference.random_game(3, "cyclic", 4), max_rounds=6
    ),
    "cyclic, by tables on moves": lambda: reference.solve(
        reference.random_game(3, "cyclic", 32), max_rounds=2
    ),
    "cyclic, by the MILP": lambda: reference.solve(
        reference.scenario("cyclic_g2"), method="paper", max_rounds=5
    ),
    "whole cyclic": lambda: reference.solve(
        reference.random_game(1, "cyclic", whole=True), gap=1e-6
    ),
    "whole linear": lambda: reference.solve(
        reference.random_game(1, "linear", 4, whole=True), gap=1e-6
    ),
    "unfinished": lambda: reference.solve(
        reference.random_game(1, "homogeneous", 14), max_rounds=4
    ),
}


@functools.cache
def solved(name):
    return SOLVES[name]()


@pytest.mark.slow
@pytest.mark.parametrize("name", SOLVES)
def test_a_stored_result_verifies(name, tmp_path):
    blotto.save_result(solved(name), tmp_path / "result.json")
    verdict = blotto.verify(blotto.load_result(tmp_path / "result.json"))
    assert verdict.faults == () and verdict
    assert verdict.lower >= solved(name).lower - 1e-6 and verdict.upper <= solved(name).upper + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("name", SOLVES)
@pytest.mark.parametrize(("bound", "sign"), [("lower", 1), ("upper", -1)])
def test_a_forged_bound_fails(name, bound, sign):
    result = solved(name)
    verdict = blotto.verify(
        dataclasses.replace(result, **{bound: result.value + sign * 1e-5}), time_limit=4
    )
    assert not verdict and f"fault: {bound} is false" in repr(verdict)


def test_a_bound_that_is_not_proved_again_fails_even_if_nothing_breaks_it(monkeypatch):
    monkeypatch.setattr("blotto_lab.solvers.reproving._PATIENCE", 0)
    monkeypatch.setattr("blotto_lab.solvers.reproving._TIMES_THE_WORK", 0.1)
    result = solved("cyclic, by tables on moves")
    found = blotto.best_response(result.game, "red", result.blue, gap=100).value
    forged = dataclasses.replace(result, upper=found + 0.8 * (result.upper - found))
    verdict = blotto.verify(forged)
    assert not verdict and verdict.unchecked == verdict.faults
    assert "not checked: upper could not be proved again" in repr(verdict)
    assert "nothing was found false" in repr(verdict) and "fault" not in repr(verdict)
    both = blotto.verify(dataclasses.replace(forged, lower=result.value))
    assert [line.split(": ")[0] for line in repr(both).splitlines()] == ["fault", "not checked"]
    assert both.unchecked == both.faults[1:]


def test_a_time_limit_leaves_bounds_unchecked_and_finds_none_false():
    verdict = blotto.verify(solved("cyclic"), time_limit=1e-9)
    assert not verdict and verdict.unchecked == verdict.faults and "fault" not in repr(verdict)


def test_other_forgeries_fail():
    result = solved("cyclic")
    stolen = dataclasses.replace(result, red=blotto.Mix([[[0, 0, 1]] * 3]))
    assert "cannot be reached" in repr(blotto.verify(stolen))
    assert "these mixes give" in repr(
        blotto.verify(dataclasses.replace(result, value=result.value + 1e-5))
    )
    assert "gap is above" in repr(blotto.verify(dataclasses.replace(result, target_gap=1e-3)))


def test_resuming_does_not_take_a_forged_bound_on_trust():
    rough = reference.solve(reference.scenario("linear_g2"), max_rounds=2)
    history = tuple(record._replace(lower=2.0) for record in rough.history)
    forged = dataclasses.replace(rough, lower=2.0, upper=2.0, history=history)
    with pytest.warns(UserWarning, match="lower is false"):
        resumed, honest = reference.solve(rough.game, resume=forged), solved("linear")
    assert resumed.lower <= honest.upper < 2 and resumed.gap <= 1e-6
    assert all(record.lower <= honest.upper for record in resumed.history)
    hurried = reference.solve(rough.game, resume=forged, time_limit=1e-9)
    assert hurried.status == "time_limit" and len(hurried.history) == 2
    assert all(record.lower <= honest.upper for record in hurried.history)


def claimed(game, red, lower, upper):
    red, blue = blotto.Mix([red]), blotto.Mix([game.blue])
    facts = {"value": blotto.payoff(game, red, blue), "lower": lower, "upper": upper}
    return blotto.Result(game=game, status="round_limit", red=red, blue=blue, **facts)


def test_amounts_just_out_of_reach_win_nothing_in_a_steep_game():
    """No robot can move and the starts are equal, so the value is 0."""
    start, robots = np.ones((3, 3)), blotto.Cyclic([1e4] * 3)
    game = blotto.Game(nx.empty_graph(3), start, start, threshold=0.25, robots=robots)
    beyond = start * (1 + 9e-10)
    claim = claimed(game, beyond, 1.0, 3.0)
    assert claim.value > 1 and game.reach("red").contains(beyond)
    verdict = blotto.verify(claim)
    assert "just out of reach" in repr(verdict) and verdict.lower <= 0
    with pytest.warns(UserWarning, match="just out of reach|lower is false"):
        assert reference.solve(game, resume=claim, max_rounds=2).lower <= 0
        assert blotto.shorten(claim, 1).lower <= 0
        assert blotto.worst_case(game, "red", beyond).bound <= 0
        hidden = dataclasses.replace(claim, red=blotto.Mix([start, beyond], [1, 0]))
        assert reference.solve(game, resume=hidden, gap=1e-9, max_rounds=3).lower <= 0


@pytest.mark.parametrize("moving", [False, True])
@pytest.mark.parametrize("threshold", [1e-11, 1e-9, 1, 1e9])
@pytest.mark.parametrize("robots", [blotto.Homogeneous(), blotto.Cyclic([1.1] * 3)])
def test_no_claim_passes_that_is_false_by_the_stated_allowance(robots, threshold, moving):
    """The sides are alike, so the value is 0. The allowance is that of docs/proofs.md."""
    start = np.ones((robots.types, 2))
    graph = nx.path_graph(2) if moving else nx.empty_graph(2)
    game = blotto.Game(graph, start, start, threshold=threshold, robots=robots)
    allowance = 2 * (2e-9 + 1e-14 * 2 * robots.forms.sum(axis=1).max() / threshold)
    assert "lower " in repr(blotto.verify(claimed(game, start, 1.01 * allowance, 3.0)))
    assert "upper " in repr(blotto.verify(claimed(game, start, -3.0, -1.01 * allowance)))
    assert moving or blotto.verify(claimed(game, start, -allowance, allowance))


def test_bounds_the_wrong_way_round_are_refused():
    game = blotto.Game(nx.empty_graph(3), [1, 1, 1], [1, 1, 1], threshold=1e-9)
    claim = claimed(game, game.red, 1e-15, -1e-15)
    assert "is above upper" in repr(blotto.verify(claim))
    with pytest.raises(blotto.InputError, match="is above upper"):
        reference.solve(game, resume=claim)


@pytest.mark.parametrize("name", ["linear_g2", "cyclic_g2_ratio_500"])
def test_the_solvers_own_amounts_are_within_the_allowance(name):
    game = reference.scenario(name)
    game = game.replace(red=1.01 * np.pi * game.red / 3, threshold=1e-4 if "500" in name else 1e-10)
    result = reference.solve(game, max_rounds=3)
    site_sum = site_sum_of(game)
    for side in ("red", "blue"):
        assert overreach(site_sum, side, getattr(result, side)) < 0.2 * game_rounding(site_sum)


def lowered(frontier):
    return frontier._replace(bounds=frontier.bounds - 0.01, closed=frontier.closed - 0.01)


@pytest.mark.parametrize(
    ("name", "module", "function", "broken"),
    [
        ("linear_g2", envelopes, "expand", lambda ahead, nodes: (lowered(ahead), nodes)),
        ("cyclic_g3", branching, "maximise", lambda value, *rest: (value - 2, *rest)),
        ("cyclic_g2", branching, "maximise_finely", lambda value, *rest: (value - 0.5, *rest)),
    ],
)
def test_a_refuted_proof_raises(monkeypatch, name, module, function, broken):
    game, sound = reference.scenario(name), getattr(module, function)
    mix = blotto.Mix(game.reach("blue").sample(20))
    monkeypatch.setattr(module, function, lambda *given: broken(*sound(*given)))
    with pytest.raises(ProofError, match="allocation earns"):
        blotto.best_response(game, "red", mix)
    with pytest.raises(ProofError):
        reference.solve(game, max_rounds=10)


def test_a_solve_raises_when_its_bounds_cross(monkeypatch):
    monkeypatch.setattr(Portfolio, "advance", lambda self, _: Proved(-1.0, self.known))
    with pytest.raises(ProofError, match="is above upper"):
        reference.solve(reference.scenario("linear_g2"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "other", "prover"),
    [("cyclic, by the MILP", "auto", "big_m/highs"), ("cyclic", "paper", "lattice")],
)
def test_a_result_verifies_after_a_resume_by_the_other_method(name, other, prover, tmp_path):
    earlier = solved(name)
    resumed = reference.solve(earlier.game, method=other, resume=earlier, gap=1.01 * earlier.gap)
    blotto.save_result(resumed, tmp_path / "r.json")
    stored = blotto.load_result(tmp_path / "r.json")
    assert stored.method == other and prover in stored.proved_by.values()
    assert blotto.verify(stored).faults == ()
    # The same, as release 0.1 stored it
    assert blotto.verify(dataclasses.replace(stored, proved_by={})).faults == ()


def test_printed_intervals_are_rounded_outwards():
    assert interval(0.1234569, 0.1234571) == "[0.123456, 0.123458]"
    assert interval(-1e-9, -1e-10, 2) == "[-0.01, 0.00]"

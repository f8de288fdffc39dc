"""Honest results verify, and forged ones do not."""

import dataclasses
import functools

import pytest

import blotto_core as blotto
from blotto_core.model.result import interval

import reference

SOLVES = {
    "linear": lambda: reference.solve(reference.scenario("linear_g2")),
    "cyclic": lambda: reference.solve(reference.scenario("cyclic_g2"), gap=0.3),
    "cyclic, off the lattice": lambda: reference.solve(
        reference.random_game(3, "cyclic", 4), max_rounds=6
    ),
    "cyclic, by prices": lambda: reference.solve(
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


@pytest.mark.parametrize("name", SOLVES)
def test_a_stored_result_verifies(name, tmp_path):
    blotto.save_result(solved(name), tmp_path / "result.json")
    verdict = blotto.verify(blotto.load_result(tmp_path / "result.json"))
    assert verdict.faults == () and verdict
    assert verdict.lower >= solved(name).lower - 1e-6 and verdict.upper <= solved(name).upper + 1e-6


@pytest.mark.parametrize("name", SOLVES)
@pytest.mark.parametrize(("bound", "sign"), [("lower", 1), ("upper", -1)])
def test_a_forged_bound_fails(name, bound, sign):
    result = solved(name)
    verdict = blotto.verify(
        dataclasses.replace(result, **{bound: result.value + sign * 1e-5}), time_limit=4
    )
    assert not verdict and f"{bound} is false" in repr(verdict)


def test_a_bound_that_is_not_proved_again_fails_even_if_nothing_breaks_it():
    result = solved("cyclic, by prices")
    found = blotto.best_response(result.game, "red", result.blue, gap=100).value
    forged = dataclasses.replace(result, upper=found + 0.8 * (result.upper - found))
    assert "upper could not be proved again" in repr(blotto.verify(forged))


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
    forged = dataclasses.replace(rough, lower=2.0, upper=2.0)
    resumed, honest = reference.solve(rough.game, resume=forged), solved("linear")
    assert resumed.lower <= honest.upper < 2 and resumed.gap <= 1e-6


def test_printed_intervals_are_rounded_outwards():
    assert interval(0.1234569, 0.1234571) == "[0.123456, 0.123458]"
    assert interval(-1e-9, -1e-10, 2) == "[-0.01, 0.00]"

"""Seeded random games with steps and cases, against code that shares nothing with the product.

`make fuzz` runs many more of them, through the option `--games`.
"""

import numpy as np
import plans_by_hand as hand
import pytest

import blotto_lab as blotto
from blotto_lab.solvers.dynamic_programming import plans
from blotto_lab.solvers.milp.prover import Milp
from blotto_lab.solvers.milp.relaxations import RelaxedMilps

import reference
from proving import configuration_of, in_portfolio, provers_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LOT = 0.5
KINDS = {"steps": {"hidden": False}, "cases": {"steps": False}, "both": {}}


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        metafunc.parametrize("seed", range(metafunc.config.getoption("games")))


def each_case(spec, side, result):
    mix = getattr(result, side)
    return zip(hand.cases(spec, side), getattr(mix, "cases", [mix]), strict=True)


def carried_out(spec, start, table):
    """Follow orders step by step, and return what the sites hold after each."""
    held, plan, under_way = np.array(start, float), [], []
    rows = table.to_dict("records")
    for step in range(1, len(hand.step_weights(spec)) + 1):
        for row in (row for row in rows if row.get("step", 1) == step):
            kind, taken = row["type"] - 1, row.get("arrives", step) - step + 1
            assert (row["to"], taken) in hand.moves(spec, kind, row["from"])
            held[kind, row["from"]] -= row["amount"]
            under_way.append((step + taken - 1, kind, row["to"], row["amount"]))
        assert held.min() >= -1e-9 and (spec["stay"] or held.max() <= 1e-9)
        for arrives, kind, site, amount in under_way:
            held[kind, site] += amount * (arrives == step)
        plan.append(held.copy())
    return np.array(plan)


@pytest.mark.parametrize("kind", KINDS)
def test_whole_games_match_enumeration_in_sequence_form(seed, kind, tmp_path):
    spec = hand.random_game(seed, **KINDS[kind])
    solved = reference.solve(hand.built(spec), gap=1e-6)
    blotto.save_result(solved, tmp_path / "result.json")
    result = blotto.load_result(tmp_path / "result.json")
    assert result.status == "converged"
    assert result.lower - 1e-9 <= hand.value(spec) <= result.upper + 1e-9
    assert hand.best(spec, "red", result.blue) <= result.upper
    assert hand.best(spec, "blue", result.red) <= -result.lower
    for side in hand.SIDES:
        for case, mix in each_case(spec, side, result):
            options = {plan.tobytes() for plan in hand.plans(spec, side, case["start"])}
            assert {plan.tobytes() for plan in mix.allocations + 0.0} <= options
            table = blotto.orders(result.game, side, mix.allocations[0], case=case["name"])
            assert (carried_out(spec, case["start"], table) == mix.allocations[0]).all()
    assert blotto.verify(result).faults == ()


def opposing(spec, side, rng, lot=1):
    """A mix from all the other side's cases. No prover asks where it came from."""
    other = "blue" if side == "red" else "red"
    options = np.concatenate([own for _, own in hand.groups(spec, other, lot)])
    count = rng.integers(1, 12)
    return blotto.Mix(rng.choice(options, count), rng.dirichlet(np.ones(count)))


def bounds(game, side, mix, nodes=np.inf):
    """Return each prover's bound. None is given a good response, which might prop it up."""
    configuration = configuration_of(game)
    given = configuration.formulation, "highs", configuration.search
    provers = {name: provers_of(game)[name] for name in ("moves", "cells")}
    provers |= {"milp": Milp(*given, nodes), "auto": None}
    if configuration.formulation == "pieces":
        provers["relaxed"] = RelaxedMilps(*given)
        provers["roughly relaxed"] = Rough(*given, nodes)
    return {name: in_portfolio(game, side, mix, 0.1, prover) for name, prover in provers.items()}


class Rough(Milp):
    def updates(self, run):
        yield self.solve(run, self.nodes, knots=1)


def test_no_bound_is_below_the_best_whole_plan(seed):
    spec, rng = hand.random_game(seed, most=3000), np.random.default_rng(seed)
    side = rng.choice(hand.SIDES)
    mix = opposing(spec, side, rng)
    best, proved = hand.best(spec, side, mix), bounds(hand.built(spec), side, mix)
    assert {name: bound for name, bound in proved.items() if not bound >= best} == {}, best
    assert (proved["auto"], proved["milp"]) == pytest.approx((best, best), abs=1e-5)


def test_no_divisible_plan_beats_a_bound(seed, monkeypatch):
    monkeypatch.setattr("blotto_lab.analysis.responses._EFFORT", 0.3)  # a few would use all ten
    spec, rng = hand.random_game(seed, whole=False, lot=LOT), np.random.default_rng(seed)
    game, side = hand.built(spec), rng.choice(hand.SIDES)
    mix = opposing(spec, side, rng, LOT)
    mix = blotto.Mix(mix.allocations[:3], np.ones(len(mix))[:3] / min(len(mix), 3))
    if rng.random() < 0.5:  # off the lattice
        mix = blotto.Mix(0.7 * mix.allocations + 0.3 * mix.allocations[0], mix.probabilities)
    response = blotto.best_response(game, side, mix, gap=0.1 * game.weights.sum())
    found = response.allocation if f"{side}_cases" in spec else response.allocation[None]
    earned = hand.earned(spec, side, found, mix)
    for case, plan in zip(hand.cases(spec, side), found, strict=True):
        table = blotto.orders(game, side, plan, case=case["name"])
        assert carried_out(spec, case["start"], table) == pytest.approx(plan, abs=1e-9)
    chances = [case["chance"] for case in hand.cases(spec, side)]
    searched = earned.max() if None in chances else earned @ chances
    assert (1 if side == "red" else -1) * response.value == pytest.approx(searched, abs=1e-9)
    best, proved = max(hand.best(spec, side, mix, LOT), searched), bounds(game, side, mix, 50)
    assert {name: bound for name, bound in proved.items() if not bound >= best} == {}, best


@pytest.mark.slow
def test_dual_decomposition_alone_solves_whole_games_with_bounds_that_hold(seed, monkeypatch):
    """Larger games cannot list their plans, and train particles; here small ones must too."""
    monkeypatch.setattr(plans, "_cost", lambda network: np.inf)
    monkeypatch.setattr("blotto_lab.solvers.configuration._SCATTERED", 0)
    spec = hand.random_game(seed, hidden=False)
    result = reference.solve(hand.built(spec), gap=1e-6, max_rounds=1)
    assert hand.best(spec, "red", result.blue) <= result.upper
    assert hand.best(spec, "blue", result.red) <= -result.lower
    for side in hand.SIDES:
        options = {plan.tobytes() for plan in hand.plans(spec, side, spec[side])}
        assert {plan.tobytes() for plan in getattr(result, side).allocations + 0.0} <= options

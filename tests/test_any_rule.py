"""Seeded random games with the rules in combination, against code that shares nothing with them.

`make fuzz` runs many more of them, through the option `--games`.
"""

import by_hand
import numpy as np
import pytest

import blotto_lab as blotto
from blotto_lab.runtime.budget import Budget
from blotto_lab.solvers.milp.prover import Milp

import reference
from proving import configuration_of, in_portfolio, problem_of, provers_of, run_alone

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LOT = 0.5  # divisible robots start in such lots, and are tried in halves of them
ONCE_FAILED = [1449]  # a gate whose sides differed by rounding alone spoiled the MILP's scale


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        games = metafunc.config.getoption("games")
        metafunc.parametrize("seed", sorted({*range(games), *ONCE_FAILED}))


def bounds(game, side, mix, rng):
    """Yield each prover's bound. None is given a good response, which might prop it up."""
    problem, configuration = problem_of(game, side, mix), configuration_of(game)
    known = game.reach(side).sample(1, rng)
    for name, prover in provers_of(game).items():
        if name in ("moves", "cells") or prover.first_cost(problem) < np.inf:
            yield name, run_alone(prover, problem, 0.05, known).bound
            yield f"{name}, moving robots", in_portfolio(game, side, mix, 0.05, prover, known)
    yield "auto", in_portfolio(game, side, mix, 0.05, known=known)
    milp = Milp(configuration.formulation, "highs", configuration.search)
    yield milp.formulation, in_portfolio(game, side, mix, 0.05, milp, known)


def opposing(spec, side, rng, lot=1):
    options = by_hand.allocations(spec, "blue" if side == "red" else "red", lot)
    count = rng.integers(1, 4)
    return blotto.Mix(rng.choice(options, count), rng.dirichlet(np.ones(count)))


def test_whole_games_match_enumeration_and_one_linear_program(seed):
    spec = by_hand.random_game(seed)
    result = reference.solve(by_hand.built(spec), gap=1e-6)
    assert result.status == "converged"
    assert result.lower - 1e-9 <= by_hand.value(spec) <= result.upper + 1e-9
    for side, other, bound in (
        ("red", result.blue, result.upper),
        ("blue", result.red, -result.lower),
    ):
        options = by_hand.allocations(spec, side)
        assert by_hand.earned(spec, side, options, other).max() <= bound
        played = getattr(result, side).allocations
        assert {a.tobytes() for a in played + 0.0} <= {a.tobytes() for a in options}
    assert blotto.verify(result).faults == ()


def test_no_bound_is_below_the_best_whole_response(seed):
    spec, rng = by_hand.random_game(seed), np.random.default_rng(seed)
    game, side = by_hand.built(spec), rng.choice(["red", "blue"])
    mix = opposing(spec, side, rng)
    best = by_hand.earned(spec, side, by_hand.allocations(spec, side), mix).max()
    assert {n: bound for n, bound in bounds(game, side, mix, rng) if not bound >= best} == {}, best
    response = blotto.best_response(game, side, mix, method="paper")
    assert (1 if side == "red" else -1) * response.value == pytest.approx(best, abs=1e-6)


def test_no_divisible_response_beats_a_bound(seed):
    spec, rng = by_hand.random_game(seed, False, LOT), np.random.default_rng(seed)
    game, side = by_hand.built(spec), rng.choice(["red", "blue"])
    mix = opposing(spec, side, rng, LOT)
    if rng.random() < 0.5:  # off the lattice
        mix = blotto.Mix(0.7 * mix.allocations + 0.3 * mix.allocations[0], mix.probabilities)
    tried = by_hand.allocations(spec, side, LOT / 2 if game.robots.types < 3 else LOT)
    searched = configuration_of(game).search.climb(
        problem_of(game, side, mix), game.reach(side).sample(20, rng), rng, Budget()
    )
    milp = blotto.best_response(game, side, mix, method="paper")
    found = np.array([*searched.allocations[:3], milp.allocation])
    assert len(by_hand.lawful(spec, side, found, 1e-9)) == len(found)
    earned = by_hand.earned(spec, side, np.concatenate([tried, found]), mix)
    assert earned[-1] >= earned.max() - 1e-6  # Lemma 3 is exact
    assert (1 if side == "red" else -1) * milp.bound == pytest.approx(earned[-1], abs=1e-5)
    best = earned.max()
    assert {n: bound for n, bound in bounds(game, side, mix, rng) if not bound >= best} == {}, best


def rescaled(spec, rng):
    """Return a divisible game whose numbers are huge, tiny or very unequal, and its unit."""
    unit, steep = 10 ** rng.uniform(-7, 9), rng.choice([1, 1e-2, 1e-6])
    changed = {key: unit * spec[key] for key in ("red", "blue", "head_start")}
    changed["weights"] = spec["weights"] * 10 ** rng.uniform(-6, 6, len(spec["weights"]))
    changed["limits"] = {
        side: {kind: unit * each for kind, each in own.items()}
        for side, own in spec["limits"].items()
    }
    if spec["contest"] == "margin":
        changed["threshold"] = unit * spec["threshold"] * steep ** rng.random(len(spec["weights"]))
    else:
        changed["contest"] = {"curve": np.multiply(spec["contest"]["curve"], [unit * steep, 1])}
    if "duels" in (robots := spec["robots"]) and steep == 1:
        duels = [[i, j, r * 10 ** (rng.uniform(-2, 2) * (i != j))] for i, j, r in robots["duels"]]
        changed["robots"] = robots | {"duels": duels}
    return spec | changed, unit


@pytest.mark.filterwarnings("ignore:the paper's MILP gives no")
def test_no_bound_is_false_at_any_scale(seed):
    plain, rng = by_hand.random_game(seed, False, LOT), np.random.default_rng(seed)
    (spec, unit), side = rescaled(plain, rng), rng.choice(["red", "blue"])
    game, mix = by_hand.built(spec), opposing(plain, side, rng, LOT)
    mix = blotto.Mix(unit * mix.allocations, mix.probabilities)
    searched = configuration_of(game).search.climb(
        problem_of(game, side, mix), game.reach(side).sample(20, rng), rng, Budget()
    )
    tried = [*unit * by_hand.allocations(plain, side, LOT), *searched.allocations[:3]]
    best = by_hand.earned(spec, side, tried, mix).max()
    assert {n: bound for n, bound in bounds(game, side, mix, rng) if not bound >= best} == {}, best

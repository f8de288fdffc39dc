"""Random games for the match or for a total, against a list of all their plans."""

import math

import numpy as np
import plans_by_hand as listing
import pytest
from match_games import SIDES, random_game

import blotto_lab as blotto
from blotto_core.model.boxes import points
from blotto_core.model.certificates import ProofError
from blotto_lab.match import relaxation, symmetry, terms, tree, units
from blotto_lab.match.tree import Descent, SearchTree
from blotto_lab.match.wait_and_see import wait_and_see
from blotto_lab.runtime.budget import Budget
from blotto_lab.solvers.presolve.sites import Presolve
from blotto_lab.solving.objectives import methods_for

from reference import solve

pytestmark = pytest.mark.slow

GAMES = 500


def pytest_generate_tests(metafunc):
    games = metafunc.config.getoption("games")
    if "seed" in metafunc.fixturenames:
        metafunc.parametrize("seed", range(0, 7 * games, 7))
    if "first" in metafunc.fixturenames:
        metafunc.parametrize("first", range(0, max(games, GAMES), 20))


def random_mix(spec, side, seed, most=12):
    rng = np.random.default_rng(seed)
    every = np.concatenate([own for _, own in listing.groups(spec, side)])
    rows = rng.permutation(len(every))[: rng.integers(1, most + 1)]
    chances = rng.dirichlet(np.ones(len(rows))) if seed % 2 else None
    return blotto.Mix(every[rows] if "steps" in spec else every[rows, 0], chances)


def parts(spec, side, mix):
    """Yield the oracle of each of a side's cases, its plans, and what those earn."""
    presolve = Presolve(listing.built(spec), mix)
    oracle = methods_for(presolve).game.oracle(side, presolve.narrow(mix))
    for part, case in zip(
        getattr(oracle, "parts", [oracle]), listing.cases(spec, side), strict=True
    ):
        plans = listing.plans(spec, side, case["start"])
        flat = np.swapaxes(plans, 1, 2).reshape(len(plans), plans.shape[2], -1)
        yield part, flat, listing.earned(spec, side, plans, mix)


def leaves(part, start, cutoff):
    descent = Descent(SearchTree(part.problem, part.terms(), Budget()), start)
    found = []
    while not descent.finished:
        found += list(descent.advance(cutoff, 1e-5, Budget())[0])
    return found


def test_the_value_is_that_of_the_full_matrix(first):
    for seed in range(first, first + 20):
        spec = random_game(seed)
        result = solve(listing.built(spec), gap=1e-6, seed=seed)
        assert result.status == "converged", seed
        assert result.lower - 1e-8 <= listing.value(spec) <= result.upper + 1e-8, seed
        assert listing.best(spec, "red", result.blue) <= result.upper + 1e-12, seed
        assert -listing.best(spec, "blue", result.red) >= result.lower - 1e-12, seed
        assert blotto.verify(result), seed


def test_many_of_those_games_need_a_mix():
    values = np.array([listing.value(random_game(seed)) for seed in range(0, GAMES, 7)])
    assert (np.abs(values - np.rint(values)) > 1e-6).mean() > 0.4


@pytest.mark.parametrize("cramped", [False, True])
def test_the_tree_loses_no_best_response(seed, cramped, monkeypatch):
    """Search finds all of these, so the tree runs alone here. Cramped, it has one slot for each
    site's rows, no knapsack, and terms that are rounded up to a twentieth of the weight."""
    if cramped:
        monkeypatch.setattr(terms, "_MOST_BYTES", 1)
        monkeypatch.setattr(relaxation, "_MOST_ENTRIES", 0)
        monkeypatch.setattr(units, "_MOST_UNITS", {np.int16: 0, np.int32: 20})
    check_the_tree(seed)


def one_unit_low(problem, scale, odds=terms._odds):
    made = odds(problem, scale)
    return made._replace(start=made.start - 1)


def shares_rounded_down(problem, scale, odds=terms._odds):
    made = odds(problem, scale)
    return made._replace(shares=made.shares - 1)


def all_amounts_useless(problem, order, useless=tree._useless):
    marked = useless(problem, order)
    marked[:-1, 2:] = True
    return marked


@pytest.mark.parametrize(
    ("module", "name", "broken"),
    [
        (terms, "_odds", one_unit_low),
        (terms, "_odds", shares_rounded_down),
        (tree, "_useless", all_amounts_useless),
        (tree, "kept_by", lambda blocks, *_: blocks),
        (symmetry, "_surroundings", lambda *_: 0),
        (relaxation, "points", lambda low, high: points(low, np.maximum(high - 1, low))),
    ],
)
def test_a_tree_that_is_broken_on_purpose_is_caught(module, name, broken, monkeypatch):
    monkeypatch.setattr(module, name, broken)
    with pytest.raises((AssertionError, ProofError)):
        for seed in range(GAMES):
            check_the_tree(seed * 21 % GAMES)


def check_the_tree(seed):
    spec = random_game(seed)
    for side, other in (SIDES, SIDES[::-1]):
        mixes = random_mix(spec, other, seed), getattr(solve(listing.built(spec)), other)
        for part, plans, earned in (each for mix in mixes for each in parts(spec, side, mix)):
            assert part.first_bound() >= earned.max() - 1e-12
            assert part.scores(plans) == pytest.approx(earned, abs=1e-12)
            if len(plans) > 1:
                found = leaves(part, plans[earned.argmin()], earned.max() - 1e-9)
                assert found
                assert all((plans == leaf).all(axis=(1, 2)).any() for leaf in found)
                assert part.scores(np.array(found)).max() == pytest.approx(earned.max(), abs=1e-12)


def test_wait_and_see_is_the_mean_of_the_best_answers(seed):
    spec = random_game(seed)
    for side, other in (SIDES, SIDES[::-1]):
        mix = random_mix(spec, other, seed, most=3)
        singles = [[*parts(spec, side, blotto.Mix([own]))] for own in mix.allocations]
        for case, (part, plans, _) in enumerate(parts(spec, side, mix)):
            best = mix.probabilities @ [each[case][2].max() for each in singles]
            proved = wait_and_see(part.problem, part.for_total, plans[:1], 5, Budget())
            assert proved.bound >= best - 1e-12
            if spec["contest"] == "majority":
                assert proved.bound <= best + 1e-7


def test_responses_payoffs_and_outcomes(seed):
    spec = random_game(seed)
    game = listing.built(spec)
    red, blue = (random_mix(spec, side, seed) for side in SIDES)
    chances = np.outer(red.probabilities, blue.probabilities)
    payoffs = listing.matrix(spec, red.allocations, blue.allocations)
    assert blotto.payoff(game, red, blue) == pytest.approx((chances * payoffs).sum(), abs=1e-12)
    totals = np.round(listing.totals(spec, red.allocations, blue.allocations), 9)
    table = blotto.outcomes(game, red, blue)
    assert table.total.tolist() == pytest.approx(np.unique(totals), abs=1e-9)
    assert table.chance.tolist() == pytest.approx(
        [chances[totals == t].sum() for t in np.unique(totals)]
    )
    for side, sign, mix in (("red", 1, blue), ("blue", -1, red)):
        response = blotto.best_response(game, side, mix)
        best = listing.best(spec, side, mix)
        assert math.isclose(sign * response.value, best, abs_tol=1e-9)
        assert best - 1e-12 <= sign * response.bound <= best + 1e-7

"""The provers that serve any rule, each with a fault put in to show that its check can fail."""

import by_hand
import numpy as np
import pytest
from scipy.ndimage import map_coordinates

import blotto_lab as blotto
from blotto_lab.solvers.dynamic_programming import enumeration, knapsack
from blotto_lab.solvers.overestimators import affine_forms
from blotto_lab.solvers.overestimators.boxes import GridBlock
from blotto_lab.solvers.overestimators.look_ahead import LOOK_AHEAD

from proving import problem_of, run_alone

pytestmark = pytest.mark.slow

KNAPSACK = knapsack.KnapsackProver()
ENUMERATION = enumeration.Enumeration()


def against_a_mix(seed, whole, count=3):
    spec, rng = by_hand.random_game(seed, whole), np.random.default_rng(seed)
    theirs = rng.choice(by_hand.allocations(spec, "blue"), count)
    mix = blotto.Mix(theirs if whole else theirs * rng.uniform(0.5, 1, theirs.shape))
    return spec, mix, problem_of(by_hand.built(spec), "red", mix), rng


def excesses(overestimator, seeds):
    """Return how far interpolated tables lie above the exact shares, at random points."""
    found = []
    for seed in seeds:
        spec, mix, problem, rng = against_a_mix(seed, False, 20)
        types = problem.network.types
        counts = rng.integers(0, 5 if types < 4 else 3, types)
        corner, spacings = rng.uniform(0, 1, types), rng.choice([0.02, 0.1, 0.4], types)
        if (table := overestimator(problem, corner, spacings, counts)) is not None:
            for at in rng.random((15, types)) * counts:
                own = corner + at * spacings
                exact = np.mean([by_hand.share(spec, 0, own, y[:, 0]) for y in mix.allocations])
                covered = map_coordinates(table.astype(float), at[:, None], order=1, mode="nearest")
                found.append(covered[0] - float(exact))
    return np.array(found)


def by_affine_arithmetic(problem, corner, spacings, counts):
    sites = np.array([0])
    [table], _ = affine_forms.tabulate(problem, sites, corner[None], spacings[None], counts)
    return table


def test_affine_arithmetic_overestimates_every_rule_and_closely():
    above = excesses(by_affine_arithmetic, range(60))
    assert above.min() >= -1e-12 and np.median(above) < 0.005


def test_looking_ahead_overestimates_every_rule_of_three_types():
    def ahead(problem, corner, spacings, counts):
        if len(counts) == 3 and (corner + spacings * counts <= problem.network.most[:, 0]).all():
            table, _ = LOOK_AHEAD.on_block(problem, GridBlock(0, corner, spacings, counts, 2))
            return table / problem.rule.weights[0]

    above = excesses(ahead, range(3, 400, 5))
    assert len(above) > 50 and above.min() >= 0


def test_a_table_of_the_bare_shares_is_no_overestimator():
    def bare(problem, corner, spacings, counts):
        amounts = corner + spacings * np.indices(counts + 1).reshape(len(counts), -1).T
        sites = np.zeros(len(amounts), int)
        return problem.rule.shares(sites, amounts, problem.marginals()).reshape(counts + 1)

    assert excesses(bare, range(20)).min() < -1e-3


def margins(prover, whole=True):
    """Return how far a prover's bounds lie above the best responses, on the games that it takes."""
    found = []
    for seed in range(60):
        spec, mix, problem, _ = against_a_mix(seed, whole)
        if prover.name != "knapsack" or prover.applies(problem):
            best = by_hand.earned(spec, "red", by_hand.allocations(spec, "red"), mix).max()
            proof = run_alone(prover, problem, 0.06)
            found.append((proof.bound - best) / problem.rule.total_weight)
    return np.array(found)


@pytest.mark.parametrize("prover", [KNAPSACK, ENUMERATION], ids=["knapsack", "enumeration"])
def test_the_exact_provers_are_exact(prover):
    above = margins(prover)
    assert len(above) > 3 and 0 <= above.min() <= above.max() < 1e-8


def test_enumeration_fails_if_it_skips_an_allocation(monkeypatch):
    listed = enumeration._allocations
    monkeypatch.setattr(enumeration, "_allocations", lambda n: [a[::2] for a in listed(n)])
    assert margins(ENUMERATION).min() < -1e-3


def test_the_knapsack_fails_if_it_keeps_a_robot_back(monkeypatch):
    whole = knapsack.Knapsack
    monkeypatch.setattr(knapsack, "Knapsack", lambda first, total: whole(first, max(total - 1, 0)))
    assert margins(KNAPSACK).min() < -1e-3

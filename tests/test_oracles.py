"""Best responses: no allocation may beat a bound, and independent oracles must agree."""

import itertools

import networkx as nx
import numpy as np
import pytest

import blotto_lab as blotto
from blotto_lab.runtime.budget import Budget
from blotto_lab.solvers.local_search.random_moves import ON_MEDIANS as SEARCH
from blotto_lab.solvers.overestimators.kink_correction import KINK_CORRECTION
from blotto_lab.solvers.spatial_branch_and_bound import branching, prover
from blotto_lab.solvers.spatial_branch_and_bound.grid import GridFamily
from blotto_lab.solvers.spatial_branch_and_bound.table_cache import TableCache

import reference
from proving import problem_of, searched

pytestmark = pytest.mark.slow

KINDS = ["homogeneous", "linear", "cyclic"]


def raw_bounds(problem, nodes):
    """The branching's own bounds, before any known response is allowed to prop them up."""
    budget = Budget()
    heuristic, bounds, work = prover._PrimalHeuristic(problem, SEARCH, budget), [], 0
    cache = TableCache(problem, GridFamily(problem), budget, KINK_CORRECTION)
    for iteration in itertools.islice(prover._iterations(cache, heuristic), nodes):
        heuristic.visit(iteration.allocation)
        bounds.append(iteration.bound)
        work += iteration.work
        if work > 1.5:
            break
    return bounds


@pytest.mark.parametrize("solver", ["highs", "gurobi", "glpk"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("seed", "side", "other"), [(0, "red", "blue"), (1, "blue", "red")])
def test_the_fast_oracles_agree_with_the_papers_milp(kind, solver, seed, side, other):
    game = reference.random_game(seed, kind)
    mix, sign = reference.random_mix(game, other, 2 if kind == "cyclic" else 5, seed), 1 - 2 * seed
    exact = blotto.best_response(game, side, mix, method="paper", solver=solver)
    # Repeating the allocations makes the mix too long for the default method to use the MILP too.
    longer = blotto.Mix(mix.allocations.repeat(5, axis=0), mix.probabilities.repeat(5) / 5)
    fast = blotto.best_response(game, side, longer, gap=0.15 if kind == "cyclic" else None)
    assert exact.bound == pytest.approx(exact.value, abs=2e-6)
    for response in (exact, fast):
        assert game.reach(side).contains(response.allocation)
        earned = reference.against(game, side, response.allocation[None], mix)[0]
        assert sign * response.value == pytest.approx(earned)
    assert sign * fast.value <= sign * exact.bound and sign * exact.value <= sign * fast.bound
    assert fast.bound == pytest.approx(exact.value, abs=0.15 if kind == "cyclic" else 1e-6)


@pytest.mark.parametrize("on_lattice", [True, False])
@pytest.mark.parametrize(
    ("seed", "sites"), [(0, 2), (1, 3), (2, 3), (3, 4), (4, 4), (5, 5), (6, 6)]
)
def test_no_bound_on_the_way_falls_below_the_milps_optimum(seed, sites, on_lattice):
    game = reference.random_game(seed, "cyclic", sites, on_lattice)
    mix = reference.random_mix(game, "blue", 2, seed)
    problem = problem_of(game, "red", mix)
    best = blotto.best_response(game, "red", mix, method="paper").value
    bounds = raw_bounds(problem, 60)
    assert best <= min(bounds) < best + 0.8 * (bounds[0] - best)


@pytest.mark.parametrize("on_lattice", [True, False])
@pytest.mark.parametrize("ratios", [(2, 2, 2), (1.3, 9, 4), (500, 500, 500)])
@pytest.mark.parametrize("sites", [3, 5])
def test_no_sampled_or_searched_allocation_beats_a_cyclic_bound(sites, ratios, on_lattice):
    game = reference.random_game(sites, "cyclic", sites, on_lattice, ratios)
    mix = reference.random_mix(game, "red", 25, sites)
    problem = problem_of(game, "blue", mix)
    found = searched(game, "blue", mix, 400, seed=1).allocations
    trials = np.concatenate([found, reference.random_mix(game, "blue", 200, 2).allocations])
    assert all(map(game.reach("blue").contains, found[:20]))
    assert reference.against(game, "blue", trials, mix).max() <= min(raw_bounds(problem, 50))


def test_starts_off_the_grid_cost_no_first_order_loss(monkeypatch):
    """Here the payoff is linear, so only faces between grid points can keep the bound up."""
    red, blue = np.random.default_rng(3).dirichlet(np.ones(3), 3), np.outer([9, 0, 0], [1, 1, 1])
    options = {"threshold": 30, "robots": blotto.Cyclic(), "weights": [6, 2, 1]}
    game = blotto.Game(nx.cycle_graph(3, nx.DiGraph), red, blue, **options)
    mix = blotto.Mix([game.blue])
    problem = problem_of(game, "red", mix)
    best = blotto.best_response(game, "red", mix, method="paper").value
    monkeypatch.setattr(branching, "_refine", lambda *_: None)
    bounds = raw_bounds(problem, 100)
    assert bounds[0] - best > 0.005
    assert 0 <= bounds[-1] - best < 6e-4  # the allowance for rounding is 5e-5 of the weight


def test_a_pure_plan_of_cyclic_robots_is_scored_exactly():
    game = reference.random_game(0, "cyclic", sites=5)
    response = blotto.worst_case(game, "red", game.red, gap=1e-5)
    assert 0 <= response.value - response.bound <= 1e-5


@pytest.mark.parametrize("kind", ["homogeneous", "linear"])
@pytest.mark.parametrize("seed", range(12))
def test_the_one_type_oracle_is_exact(kind, seed):
    game = reference.random_game(seed, kind, sites=3 + seed % 5, on_lattice=seed % 2)
    mix = reference.random_mix(game, "blue", 6, seed)
    fast = blotto.best_response(game, "red", mix)
    exact = blotto.best_response(game, "red", mix, method="paper")
    assert fast.value == pytest.approx(exact.value, abs=1e-6)
    assert exact.value <= fast.bound <= fast.value + 1e-7


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_responses_of_whole_robots_match_enumeration(kind, seed, method):
    game = reference.random_game(seed, kind, sites=3 + seed % 3, whole=True)
    mix = reference.random_mix(game, "blue", 3, seed)
    every = reference.whole_allocations(game.red, [reference.one_step(game)] * len(game.red))
    best = reference.against(game, "red", every, mix).max()
    response = blotto.best_response(game, "red", mix, method=method)
    assert response.value == pytest.approx(best) and best <= response.bound <= best + 1e-6


def test_many_whole_cyclic_robots_are_refined_down_to_single_ones():
    red, blue = [[90, 0], [0, 40], [25, 0]], [[0, 70], [55, 0], [10, 20]]
    game = blotto.Game(
        nx.path_graph(2), red, blue, threshold=9.5, robots=blotto.Cyclic((2, 3, 1.5)), whole=True
    )
    mix = reference.random_mix(game, "blue", 5, 0)
    first = np.indices((91, 41, 26), float).reshape(3, -1).T
    every = np.stack([first, [90, 40, 25] - first], axis=2)
    best = reference.against(game, "red", every, mix).max()
    assert best <= blotto.best_response(game, "red", mix).bound <= best + 1e-6


def test_the_milp_is_not_trusted_with_huge_coefficients():
    game = reference.scenario("cyclic_g2_ratio_500")
    mix = reference.random_mix(game, "blue", 2, 0)
    found = searched(game, "red", mix, 400)
    with pytest.warns(UserWarning, match="stands in"):
        assert blotto.best_response(game, "red", mix, method="paper").bound >= found.scores[0]


def test_exploitability_adds_both_sides_gains():
    game = blotto.Game(nx.complete_graph(3), [1, 1, 1], [3, 0, 0], threshold=1)
    # Blue's (2, 1, 0) only ties against (1, 1, 1); red's (0, 1, 2) earns 1 against (3, 0, 0).
    assert blotto.exploitability(game, game.red, game.blue) == pytest.approx((1, 1), abs=1e-6)

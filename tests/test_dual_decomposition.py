"""The proof by dual decomposition: against enumeration, part by part, and broken on purpose."""

import dataclasses
import itertools

import networkx as nx
import numpy as np
import pytest

import blotto_lab as blotto
from blotto_core.model.boxes import points
from blotto_core.model.contests import Margin
from blotto_lab.compiled.rules import CompiledRule
from blotto_lab.runtime.budget import Budget
from blotto_lab.solvers.dual_decomposition import annealing, exact, message_passing
from blotto_lab.solvers.dual_decomposition.chains import chains_for
from blotto_lab.solvers.dual_decomposition.prover import DualDecomposition
from blotto_lab.solvers.local_search.climbing import Search
from blotto_lab.solvers.overestimators.boxes import box_points
from blotto_lab.solvers.overestimators.kink_correction import KINK_CORRECTION
from blotto_lab.solvers.overestimators.look_ahead import LookAhead
from blotto_lab.solvers.overestimators.shares import Shares
from blotto_lab.solvers.problem import Problem

import optimum
import reference
from proving import network_of, problem_of, provers_of, run_alone

pytestmark = pytest.mark.slow

IDLE = Search(lambda problem: (lambda batch: None, 0.0))  # so that no good response props a bound
CYCLIC = blotto.Cyclic([2, 3, 1.5])


def bound(game, mix, effort=0.15, prover=None):
    problem = problem_of(game, "red", mix)
    prover = prover or dataclasses.replace(provers_of(game)["moves"], search=IDLE)
    return run_alone(prover, problem, effort).bound


def everything(game, hops=(1, 1, 1)):
    """Every whole red allocation, where each type has its own number of hops."""
    near = [
        [list(nx.single_source_shortest_path_length(game.graph, site, n)) for site in game.sites]
        for n in hops[: len(game.red)]
    ]
    return reference.whole_allocations(game.red, near)


def whole_game(seed, graph, robots=CYCLIC, count=3, hops=(1, 1, 1), **options):
    rng, sites = np.random.default_rng(seed), len(graph)
    starts = rng.multinomial(count, np.ones(sites) / sites, (2, robots.types))
    movement = [blotto.Movement(robot_type=n + 1, hops=hops[n]) for n in range(3) if hops[n] > 1]
    options = {"threshold": 2, "weights": rng.uniform(0.2, 2, sites), **options}
    game = blotto.Game(graph, *starts, robots=robots, whole=True, movement=movement, **options)
    mix = blotto.Mix(game.reach("blue").sample(6, seed), rng.dirichlet(np.ones(6)))
    return game, mix, reference.against(game, "red", everything(game, (*hops, 1)), mix).max()


WHOLE = {
    "a hub": {"graph": nx.star_graph(6)},
    "a ladder": {"graph": nx.ladder_graph(3)},
    "ranges by type": {"graph": nx.cycle_graph(6), "count": 2, "hops": (1, 2, 3)},
    "a large fleet": {"graph": nx.path_graph(2), "count": 40, "threshold": 9},
    "a steep rule": {"graph": nx.cycle_graph(5), "robots": blotto.Cyclic([500, 40, 7])},
    "one type": {"graph": nx.cycle_graph(4), "robots": blotto.Homogeneous(), "count": 30},
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", WHOLE)
def test_whole_robots_get_a_bound_just_above_enumeration(kind, seed):
    game, mix, best = whole_game(seed, **WHOLE[kind])
    assert best <= bound(game, mix, 1) < best + 0.12 * game.weights.sum()


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_exact_where_the_moves_form_no_cycle(seed):
    game, mix, best = whole_game(seed, nx.path_graph(6, nx.DiGraph), count=6)
    assert best <= bound(game, mix) < best + 1e-3


def coarse_bounds(game, mix, spoil=None):
    """Yield a bound from each grid, however coarse."""
    shares = Shares(problem_of(game, "red", mix))
    for grid in annealing.grids_for(shares, KINK_CORRECTION)[:6]:
        tuned = annealing.Annealing(grid, shares, KINK_CORRECTION, Budget())
        least = min(tuned.passes(2 * grid.least, 0.0))
        yield spoil(tuned) if spoil else least


@pytest.mark.parametrize("kind", ["a hub", "ranges by type", "a large fleet"])
def test_every_grid_and_any_prices_give_a_bound(kind):
    def shaken(tuned):
        prices = tuned.messages.prices
        prices += np.random.default_rng(0).normal(0, 0.01, len(prices))
        prices[::97] = np.nan
        return tuned.bound()

    game, mix, best = whole_game(0, **WHOLE[kind])
    assert min(coarse_bounds(game, mix)) >= best and min(coarse_bounds(game, mix, shaken)) >= best


def divisible_game(seed, kind="cyclic"):
    """Starts on no grid and a chain of sites, on which the bound is tight."""
    game = reference.random_game(seed, kind, 3)
    game = game.replace(graph=nx.path_graph(game.sites, nx.DiGraph))
    mix = reference.random_mix(game, "blue", 2, seed)
    return game, mix, float(optimum.best(game, "red", mix))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["cyclic", "homogeneous", "linear"])
def test_starts_off_the_grid_get_a_bound_just_above_the_optimum(kind, seed, monkeypatch):
    game, mix, best = divisible_game(seed, kind)
    monkeypatch.setattr(Problem, "sitewise_bound", lambda self: np.inf)  # a tight one ends the run
    assert best <= bound(game, mix, 0.4) < best + 0.04 * game.weights.sum()


class Votes(CompiledRule):
    """Each type is a contest of its own, and the weakest counts double: no median of forms."""

    @staticmethod
    def share(leads):
        each = np.tanh(leads)
        return (each.sum(axis=-1) + each.min(axis=-1)) / (each.shape[-1] + 1)

    def columns(self, theirs):
        return theirs

    def scores_against(self, ours, theirs, probabilities):
        return self.share((ours[:, None] - theirs).swapaxes(2, 3)) @ self.weights @ probabilities

    def shares(self, sites, amounts, theirs):
        shares = np.empty(len(sites))
        for site in np.unique(sites):
            rivals, chances = theirs.at(site)
            shares[sites == site] = self.share(amounts[sites == site, None] - rivals) @ chances
        return shares


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("types", [1, 2, 4, 5])
def test_any_rule_and_any_number_of_types(types, whole):
    robots, graph = blotto.Linear([1] * types), nx.cycle_graph(3, nx.DiGraph)
    starts = np.random.default_rng(types).multinomial(2, np.ones(3) / 3, (2, types))
    game = blotto.Game(graph, *starts, threshold=1, robots=robots, whole=whole)
    theirs, rule = (
        game.reach("blue").sample(4),
        Votes(robots, Margin(), game.weights, np.ones(3), np.zeros(3)),
    )
    problem = Problem(rule, network_of(game), theirs, np.full(4, 0.25))
    parts = 1 if whole or types > 2 else 8
    options = reference.whole_allocations(parts * game.red, [reference.one_step(game)] * types)
    best = problem.scores(options / parts).max()
    proof = run_alone(DualDecomposition(IDLE), problem, 0.2)
    share = 0.1 if whole or types < 3 else 0.7
    assert best <= proof.bound < best + share * (problem.sitewise_bound() - best)


@pytest.mark.parametrize("seed", range(3))
def test_the_sums_along_a_chain_are_those_of_all_loads(seed):
    """Sources off the grid, and sites that fold great totals onto their tops."""
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0.5, 3, (2, 2, 3)) * [[1], [1 + 2 * seed]]
    game = blotto.Game(nx.path_graph(3), *starts, threshold=1, robots=blotto.Linear([1, 2]))
    network = network_of(game)
    chains = chains_for(network, np.ones(2), 0.7 * network.most.T)
    messages = message_passing.Messages(chains, game.weights, Budget())
    messages.prices[:] = rng.normal(size=len(messages.prices))
    (move, loads), found = points(0 * chains.cells, chains.cells), messages.best_sums()[0]
    for node, prefix in enumerate(chains.last):
        site, totals, own = node >= 3, np.zeros((1, 2), int), np.zeros(1)
        for number in np.flatnonzero((chains.nodes == node).any(axis=1)):
            totals = (totals[:, None] + loads[move == number]).reshape(-1, 2)
            own = (own[:, None] + messages.prices[move == number] * (-1 if site else 1)).ravel()
        totals = np.minimum(totals, chains.high[prefix]) if site else totals
        box = itertools.product(*map(range, chains.low[prefix], chains.high[prefix] + 1))
        expected = [own[(totals == total).all(axis=1)].max() for total in box]
        span = slice(*messages.first_end[node : node + 2])
        assert found[span] == pytest.approx(expected, abs=1e-5)


def test_it_fails_without_an_overestimator():
    class Bare(LookAhead):
        def on_boxes(self, shares, boxes):
            return shares.at(boxes.site, boxes.at(box_points(boxes.low.shape[1])))

    games = [divisible_game(seed, kind) for seed in range(4) for kind in ("cyclic", "homogeneous")]
    assert any(
        bound(game, mix, 0.2, DualDecomposition(IDLE, Bare())) < best for game, mix, best in games
    )


def test_it_fails_if_a_sites_top_does_not_stand_for_greater_amounts(monkeypatch):
    def paid_as_it_is(self, shares, weights, messages, full=exact.ExactPayoffs.__init__):
        room, shares.room = shares.room, np.minimum(shares.room, 1)
        full(self, shares, weights, messages)
        shares.room = room

    games = [whole_game(seed, **WHOLE["a hub"]) for seed in range(3)]
    monkeypatch.setattr(Shares, "tops", lambda self: np.minimum(self.room, 1))
    assert all(bound(game, mix) >= best for game, mix, best in games)
    monkeypatch.setattr(exact.ExactPayoffs, "__init__", paid_as_it_is)
    assert any(bound(game, mix) < best for game, mix, best in games)


def test_it_fails_if_starts_are_rounded_down_to_the_grid(monkeypatch):
    def rounded(self, *given, full=annealing.Patches.__init__):
        full(self, *given)
        self.all.low[: self.sources] = 0

    monkeypatch.setattr(annealing.Patches, "__init__", rounded)
    assert any(bound(game, mix) < best for game, mix, best in map(divisible_game, range(4)))

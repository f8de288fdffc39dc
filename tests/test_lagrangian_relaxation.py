"""The bound by plain prices: against optima by hand, with faults put in, and in the portfolio."""

import dataclasses

import by_hand
import networkx as nx
import numpy as np
import plans_by_hand
import pytest

import blotto_lab as blotto
from blotto_lab.runtime.budget import Budget
from blotto_lab.solvers.concave_envelopes.prover import ConcaveEnvelopes
from blotto_lab.solvers.lagrangian_relaxation import cells, prover, tatonnement
from blotto_lab.solvers.portfolio.proof import Goal
from blotto_lab.solvers.portfolio.scheduling import Portfolio

import reference
from proving import configuration_of, in_portfolio, problem_of, problems_of, run_alone

pytestmark = pytest.mark.slow

CELLS = prover.LagrangianRelaxation()


def in_one_step(whole):
    for seed in range(60):
        spec, rng = by_hand.random_game(seed, whole), np.random.default_rng(seed)
        theirs = rng.choice(by_hand.allocations(spec, "blue"), 3)
        mix = blotto.Mix(theirs if whole else theirs * rng.uniform(0.5, 1, theirs.shape))
        best = by_hand.earned(spec, "red", by_hand.allocations(spec, "red"), mix).max()
        yield problem_of(by_hand.built(spec), "red", mix), best


def over_steps(whole):
    for seed in range(45):
        lot = 1 if whole else 0.5
        spec = plans_by_hand.random_game(seed, whole=whole, lot=lot)
        if "red_cases" not in spec:
            game = plans_by_hand.built(spec)
            mix = reference.solve(game, max_rounds=1).blue
            [problem] = problems_of(game, "red", mix)
            yield problem, plans_by_hand.best(spec, "red", mix, lot)


def margins(games):
    """Return how far the bounds lie above the best responses, as shares of the weight."""
    return np.array(
        [(bound(problem) - float(best)) / problem.rule.total_weight for problem, best in games]
    )


def bound(problem, effort=0.06):
    """A run pauses once, so it takes two turns."""
    run = run_alone(CELLS, problem, effort)
    run.advance(run.goal, effort - run.work, run.known)
    return run.bound


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("games", [in_one_step, over_steps])
def test_it_bounds_every_game_and_usually_well(games, whole):
    above = margins(games(whole))
    assert len(above) > 10 and above.min() >= 0 and np.median(above) < 0.005


@pytest.mark.parametrize("games", [in_one_step, over_steps])
def test_any_prices_give_a_bound(games, monkeypatch):
    def wild(self):
        prices = np.random.default_rng(0).normal(0, 0.3, self._prices.shape)
        prices.flat[::5] = np.nan
        return prices

    monkeypatch.setattr(tatonnement.Tatonnement, "prices", property(wild))
    assert margins(games(True)).min() >= 0


def test_it_fails_if_a_cell_is_paid_for_its_bottom_corner(monkeypatch):
    def stingy(self, prices):
        return self.floor - (prices[self.site] * self.low).sum(axis=1)

    monkeypatch.setattr(cells.Cells, "profits", stingy)
    assert margins(in_one_step(False)).min() < -1e-3


def test_it_fails_if_the_robots_are_paid_for_their_first_step_alone(monkeypatch):
    def short_sighted(routes, prices, full=prover.earnings):
        return full(routes._replace(onward=0 * routes.onward - 1), prices)

    monkeypatch.setattr(prover, "earnings", short_sighted)
    assert margins(over_steps(True)).min() < -1e-3


def scattered(graph, types, fleet, **rules):
    starts = np.random.default_rng(0).multinomial(fleet, [1 / len(graph)] * len(graph), (2, types))
    return blotto.Game(graph, *starts, threshold=2, **rules)


def some_mix(game, count):
    return blotto.Mix(game.reach("blue").sample(count, np.random.default_rng(0)))


def test_its_prices_are_nearly_those_of_a_maximum_flow():
    """The first node of the concave envelopes is the same bound, at the best prices."""
    game = scattered(nx.grid_2d_graph(8, 8), 1, 256, weights=1 + np.arange(64) % 5)
    problem = problem_of(game, "red", some_mix(game, 40))
    exact = run_alone(ConcaveEnvelopes(), problem, 1e-9).bound
    assert exact - 1e-6 <= bound(problem, 10) < exact + 1e-3 * game.weights.sum()


CYCLIC = {"robots": blotto.Cyclic(), "whole": True}


@pytest.mark.parametrize(
    "game",
    [
        lambda: scattered(nx.grid_2d_graph(12, 12), 1, 576, steps=8),
        lambda: scattered(nx.ladder_graph(10), 3, 40, steps=3, **CYCLIC),
        lambda: scattered(nx.complete_graph(60), 3, 120, **CYCLIC),
    ],
    ids=["many places", "types over steps", "a dense map"],
)
def test_the_portfolio_is_no_wider_than_plain_prices(game):
    game = game()
    mix = some_mix(game, 30)
    [problem] = problems_of(game, "red", mix)
    plain = bound(problem, 10)
    assert plain < problem.sitewise_bound() - 0.1 * problem.rule.total_weight
    assert in_portfolio(game, "red", mix, 3) <= plain + 1e-9


def test_once_tables_are_far_ahead_it_gets_no_more_than_its_opening():
    game = scattered(nx.ladder_graph(12), 3, 48, **CYCLIC)
    problem = problem_of(game, "red", some_mix(game, 300))
    opening = run_alone(CELLS, problem, 1)
    lineup = configuration_of(game).lineup("highs")
    portfolio = Portfolio(lineup, problem, problem.network.staying(), Budget())
    assert portfolio.advance(Goal(effort=0.2)).prover == "moves"
    [work] = [entry.run.work for entry in portfolio.entries if entry.run.prover.name == "cells"]
    assert work == pytest.approx(opening.work, rel=0.2)


def test_with_many_types_the_portfolio_keeps_it_at_work():
    """Its first turns gain nothing here, and yet dual decomposition ends far above it."""
    duels = blotto.Ordered([(kind, kind % 5 + 1, 2) for kind in range(1, 6)])
    game = scattered(nx.cycle_graph(6), 5, 36, robots=duels, whole=True)
    result = reference.solve(game, gap=1e-3, max_rounds=12)
    [problem] = problems_of(game, "red", result.blue)
    claim = dataclasses.replace(
        result, upper=bound(problem, 1), proved_by=result.proved_by | {"upper": "cells"}
    )
    assert claim.upper < 0.8 * problem.sitewise_bound()
    assert blotto.verify(claim).faults == ()

"""Particles over steps and cases: their mixes are lawful, and their gaps small and verified."""

import networkx as nx
import numpy as np
import pytest

import blotto_lab as blotto
from benchmarks.cases import one_type_map
from blotto_lab.solvers.presolve.sites import site_sum_of

import reference
from proving import configuration_of

pytestmark = pytest.mark.slow


def starts(graph, robots, count):
    return np.random.default_rng(0).multinomial(robots, [1 / len(graph)] * len(graph), (2, count))


def planned(graph, fleet, types=1, **rules):
    return blotto.Game(graph, *starts(graph, fleet, types), threshold=2, **rules)


def two_ranges(**rules):
    fast = [blotto.Movement(robot_type=2, hops=2)]
    robots = blotto.Linear([2, 1])
    return planned(nx.ladder_graph(9), 36, 2, robots=robots, movement=fast, steps=3, **rules)


def long_edges():
    graph = nx.ladder_graph(9)
    nx.set_edge_attributes(graph, {edge: 1 + n % 2 for n, edge in enumerate(graph.edges)}, "length")
    return planned(graph, 36, movement=[blotto.Movement(speed=1)], steps=4)


def hidden(graph, dealt=True, **rules):
    chances = [{"chance": chance} if dealt else {} for chance in (0.5, 0.3, 0.2)]
    red, blue = (
        [chance | {"start": start} for chance, start in zip(chances, side, strict=True)]
        for side in starts(graph, 4 * len(graph), 3)
    )
    return blotto.Game(graph, red_cases=red, blue_cases=blue, threshold=2, **rules)


def with_dead_ends():
    graph = nx.DiGraph(nx.ladder_graph(22))
    graph.remove_edges_from([edge for edge in list(graph.edges) if edge[0] % 5 == 0])
    return hidden(graph)


# Each with whether its first rival has plain prices, and the share of the weight to reach.
GAMES = {
    "many places": (lambda: planned(nx.grid_2d_graph(8, 8), 256, steps=6), True, 0.03),
    "cyclic steps": (
        lambda: planned(nx.ladder_graph(8), 32, 3, robots=blotto.Cyclic(), whole=True, steps=3),
        True,
        0.1,
    ),
    "two ranges": (two_ranges, True, 0.02),
    "two whole ranges": (lambda: two_ranges(whole=True), True, 0.03),
    "unequal weights": (lambda: two_ranges(weights=np.arange(18) ** 2), True, 0.03),
    "long edges": (long_edges, True, 0.04),
    "dealt cases": (lambda: hidden(nx.grid_2d_graph(7, 7)), False, 0.02),
    "picked cases": (lambda: hidden(nx.grid_2d_graph(7, 7), dealt=False), False, 0.005),
    "garrisons by case": (with_dead_ends, False, 0.02),
    "cases over steps": (lambda: hidden(nx.grid_2d_graph(6, 6), steps=5), True, 0.03),
}


@pytest.mark.parametrize("name", GAMES)
def test_they_reach_a_gap_that_verifies_in_a_few_rounds(name):
    make, plain_prices, share = GAMES[name]
    game = make()
    site_sum = site_sum_of(game)
    assert configuration_of(game).particle_grids(site_sum)[0].plain_prices == plain_prices
    result = reference.solve(game, gap=share * site_sum.rule.total_weight, max_rounds=4)
    assert result.status == "converged" and blotto.verify(result).faults == ()


def test_tables_take_over_where_plain_prices_level_off():
    """On so small a map, these alone stay above 1 % of the weight."""
    game = one_type_map(steps=4)
    grids = configuration_of(game).particle_grids(site_sum_of(game))
    assert [grid.plain_prices for grid in grids] == [True, False]
    assert reference.solve(game, gap=0.007 * 96, max_rounds=5).status == "converged"


@pytest.mark.parametrize("name", ["two ranges", "dealt cases", "picked cases"])
def test_resumed_they_go_on_from_the_stored_mixes(name):
    game = GAMES[name][0]()
    first = reference.solve(game, gap=1e-3, max_rounds=2)
    resumed = reference.solve(game, gap=1e-3, max_rounds=1, resume=first)
    latest, afresh = resumed.history[-1], first.history[0].upper - first.history[0].lower
    assert latest.upper_estimate - latest.lower_estimate < afresh
    assert resumed.gap <= first.gap and blotto.verify(resumed).faults == ()

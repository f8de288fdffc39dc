"""Particles on maps of many sites, and small fleets on very large ones."""

import dataclasses
import functools
import json
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import blotto_lab as blotto
from blotto_lab import plots
from blotto_lab.plots import layout
from blotto_lab.solvers.presolve import payoffs
from blotto_lab.solvers.presolve.sites import site_sum_of

import reference
from proving import configuration_of

pytestmark = pytest.mark.slow


def scattered(graph, types, robots=2, **options):
    shares = np.ones(len(graph)) / len(graph)
    starts = np.random.default_rng(0).multinomial(robots * len(graph), shares, (2, types))
    return blotto.Game(graph, *starts, **{"threshold": 2, **options})


def grid(types=1, **options):
    return scattered(nx.grid_2d_graph(7, 7), types, **options)


def ring(robots, **options):
    starts = np.random.default_rng(0).multinomial(90, np.ones(45) / 45, (2, robots.types))
    graph = nx.cycle_graph(45, nx.DiGraph)
    return blotto.Game(graph, *starts, threshold=2, robots=robots, **options)


def with_garrisons():
    game = ring(blotto.Cyclic(), whole=True)
    graph, garrison = nx.DiGraph(game.graph), 1e6 * (np.arange(45) == 5)
    graph.remove_edge(5, 6)
    return game.replace(graph=graph, red=game.red + garrison, blue=game.blue + garrison)


CROWDED = {
    "one type": grid,
    "off the lattice": lambda: grid().replace(red=grid().red * np.linspace(0.8, 1.2, 49)),
    "a large fleet": lambda: grid(robots=150, whole=True, threshold=100),
    "whole cyclic": lambda: ring(blotto.Cyclic(), whole=True, weights=np.arange(45) % 4),
    "garrisons": with_garrisons,
    "linear": lambda: ring(blotto.Linear([1, 0.37])),
    "whole linear": lambda: ring(blotto.Linear([1, 0.37]), whole=True),
}


@pytest.mark.parametrize("name", CROWDED)
def test_particles_reach_a_gap_that_verifies_in_a_few_rounds(name):
    game = CROWDED[name]()
    result = reference.solve(game, gap=0.03 * game.weights.sum(), max_rounds=4)
    assert configuration_of(game).particle_grids(site_sum_of(game)) and result.status == "converged"
    assert blotto.verify(result).faults == ()


def test_a_seed_fixes_the_particles():
    first, again, other = (reference.solve(grid(), max_rounds=1, seed=seed) for seed in (0, 0, 1))
    assert np.array_equal(first.red.allocations, again.red.allocations)
    assert (first.lower, first.upper) == (again.lower, again.upper) != (other.lower, other.upper)


def test_resumed_particles_go_on_from_the_stored_mixes():
    first = reference.solve(grid(), gap=1e-3, max_rounds=3)
    resumed = reference.solve(grid(), gap=1e-3, max_rounds=1, resume=first)
    latest, afresh = resumed.history[-1], first.history[0].upper - first.history[0].lower
    assert latest.upper_estimate - latest.lower_estimate < 2 * first.gap < afresh / 2


def test_a_side_that_cannot_move_or_has_no_robots_is_solved():
    still = grid(movement=[blotto.Movement(side="blue", hops=0)])
    for game in (still, grid().replace(blue={})):
        result = reference.solve(game, gap=1, max_rounds=30)
        assert result.status == "converged" and blotto.verify(result)


@pytest.mark.parametrize("kind", ["homogeneous", "linear", "cyclic"])
def test_long_mixes_pay_and_lead_as_their_allocations_do(kind):
    game = reference.random_game(0, kind, 4, whole=True)
    red, blue = (reference.random_mix(game, side, 600, 0) for side in ("red", "blue"))
    matrix = reference.matrix(game, red.allocations, blue.allocations)
    expected = red.probabilities @ matrix @ blue.probabilities
    assert blotto.payoff(game, red, blue) == pytest.approx(expected, abs=1e-12)
    differences = red.allocations[:, None, :, 1] - blue.allocations[:, :, 1]
    margins = np.median(differences @ reference.forms(game.robots).T, axis=2).round(9)
    leads = [red.probabilities @ won @ blue.probabilities for won in (margins > 0, margins < 0)]
    assert payoffs.lead_chances(game, red, blue)[1] == pytest.approx(leads)


def patrol(graph):
    red, blue = {(5, 5): 3, (7, 5): 2}, {(6, 6): 4, (6, 4): 1}
    return blotto.Game(graph, red, blue, threshold=1.5, whole=True)


@functools.cache
def city():
    return reference.solve(patrol(nx.grid_2d_graph(200, 100)), gap=1e-4)


def test_a_city_has_the_value_of_the_blocks_in_reach():
    small, result = reference.solve(patrol(nx.grid_2d_graph(range(4, 9), range(3, 8)))), city()
    assert len(result.game.sites) == 20_000 and result.status == "converged"
    assert small.lower <= result.upper and result.lower <= small.upper
    assert result.game.reach("red").contains(result.red.draw(0))
    assert result.red.allocations.shape == (len(result.red), 1, 20_000)
    assert result.red.mean() == pytest.approx(
        result.red.probabilities @ result.red.allocations.swapaxes(0, 1)
    )


def test_a_citys_result_is_stored_verified_and_used_without_its_empty_sites(tmp_path):
    blotto.save_result(city(), tmp_path / "city.json")
    stored = json.loads((tmp_path / "city.json").read_text())
    assert stored["format"] == 2 and len(stored["red"]["sites"]) <= 10
    result = blotto.load_result(tmp_path / "city.json")
    assert np.array_equal(result.blue.mean(), city().blue.mean()) and result.upper == city().upper
    assert blotto.verify(result) and blotto.shorten(result, 2).gap > 0
    worst = blotto.worst_case(result.game, "red", result.red)
    assert worst.value == pytest.approx(result.lower, abs=1e-4)
    assert result.game.reach("blue").contains(worst.allocation)
    assert reference.solve(result.game, resume=result, gap=1e-5).gap <= 1e-5
    assert "allocations" not in vars(result.red)  # nothing has spread the mix over the map


def test_verifying_a_city_takes_little_memory():
    blotto.verify(city())
    tracemalloc.start()
    blotto.verify(city())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


def test_robots_outside_the_part_in_play_are_a_fault():
    result = city()
    forged = result.red.draw(0) + (np.arange(20_000) == 19_000)
    verdict = blotto.verify(dataclasses.replace(result, red=blotto.Mix([forged])))
    assert "cannot be reached" in repr(verdict)
    assert blotto.payoff(result.game, forged, result.blue) == pytest.approx(
        blotto.payoff(result.game, result.red.draw(0), result.blue) + 1 / 1.5
    )


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ([1, 0], "ascending positions"),
        ([1, 1], "ascending positions"),
        ([-1, 0], "0 or more"),
        ([0, 3], "from 0 to 2"),
        ([0], "1 sites are listed for allocations on 2"),
        ([0, "Mill"], "each of sites"),
    ],
)
def test_a_faulty_list_of_sites_is_refused(sites, message, tmp_path):
    blotto.save_result(reference.solve(reference.scenario("homogeneous_g2")), tmp_path / "r.json")
    stored = json.loads((tmp_path / "r.json").read_text()) | {"format": 2}
    stored["red"] = {"probabilities": [1], "sites": sites, "allocations": [[[0.5, 0.5]]]}
    (tmp_path / "r.json").write_text(json.dumps(stored))
    with pytest.raises(blotto.InputError, match=message):
        blotto.load_result(tmp_path / "r.json")


def test_too_many_moves_are_refused(monkeypatch):
    monkeypatch.setattr("blotto_core.model.networks.MOST_MOVES", 99)
    with pytest.raises(blotto.InputError, match="more than the limit of 99 moves"):
        blotto.Game(nx.complete_graph(10), [1] * 10, [1] * 10, threshold=1)


def test_a_citys_picture_frames_the_sites_in_play():
    figure = plots.overview(city())
    left, right = figure.axes[0].get_xlim()
    assert right - left < 0.05 and "sites in play" in figure.axes[0].get_title()


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(15, 20), nx.empty_graph(300)])
def test_a_large_map_without_coordinates_is_laid_out_and_drawn(graph, tmp_path):
    game = scattered(nx.convert_node_labels_to_integers(graph), 1)
    places = layout.positions(game)
    lengths = [np.hypot(*(places[a] - places[b])) for a, b in game.graph.edges]
    assert max(lengths, default=0) < 0.15 and layout.spacing(places) > 0.002
    plots.save(plots.overview(reference.solve(game, max_rounds=1)), tmp_path / "map.png")
    plots.save(plots.graph_maps({"map": game}), tmp_path / "graph.png")
    assert (tmp_path / "map.png").stat().st_size > 50_000

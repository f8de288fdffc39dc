"""For a paper or a briefing: routes, the model's flows, batches, and a caller's own axes."""

import itertools

import cvxpy as cp
import match_games
import networkx as nx
import numpy as np
import pandas as pd
import plans_by_hand as hand
import pytest
import watched_games
from matplotlib.figure import Figure

import blotto_lab as blotto
from blotto_lab import baselines, formulations, plots

import reference


def detour(**movement):
    """The direct edge from a to c is longer than the way round."""
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a", "b", 1), ("b", "c", 2), ("a", "c", 7)], "length")
    rules = [blotto.Movement(**movement)]
    return blotto.Game(graph, {"a": 1}, {"c": 1}, threshold=1, whole=True, movement=rules)


@pytest.mark.parametrize(
    ("movement", "distance", "route"),
    [({"hops": 1}, 7, "ac"), ({"hops": 2}, 3, "abc"), ({"speed": 3}, 3, "abc")],
)
def test_a_route_is_the_shortest_within_the_range(movement, distance, route):
    table = blotto.orders(detour(**movement), "red", [0, 0, 1], routes=True)
    assert table[["distance", "route"]].to_numpy().tolist() == [[distance, tuple(route)]]


def test_a_long_edge_is_its_own_route_and_routes_save_as_text(tmp_path):
    game = detour(speed=4).replace(steps=2)
    table = blotto.orders(game, "red", [[0, 0, 0], [0, 0, 1]], routes=True)
    assert table.iloc[0].tolist() == [1, 1, "a", "c", 1, 2, 7, ("a", "c")]
    policy = reference.solve(game.replace(watched=True, weights={"b": 9})).policy("red")
    assert policy.orders(1, game.red, game.blue, routes=True).distance.tolist() == [1]
    path = blotto.Game(nx.path_graph(["=a", "b&c", 3]), [1, 0, 0], [1, 0, 0], threshold=1)
    table = blotto.orders(
        path.replace(movement=[blotto.Movement(hops=2)]), "red", [0, 0, 1], routes=True
    )
    written = {"csv": "2.0,'=a > b&c > 3", "md": r"=a \> b\&c \> 3", "tex": r"\textgreater{} b\&c"}
    for ending, text in written.items():
        blotto.save_table(table, tmp_path / f"orders.{ending}")
        assert text in (tmp_path / f"orders.{ending}").read_text()


@pytest.mark.parametrize("seed", range(8))
def test_a_travel_budget_gives_the_best_response_within_it(seed):
    rng = np.random.default_rng(seed)
    game = reference.random_game(seed, "linear", sites=4, whole=True)
    graph = nx.complete_graph(4, nx.DiGraph) if seed % 2 else nx.DiGraph(game.graph)
    nx.set_edge_attributes(graph, {edge: rng.integers(1, 6) for edge in graph.edges}, "length")
    game = game.replace(graph=graph)
    mix = reference.random_mix(game, "blue", 3, seed)
    robots = [place for place, n in np.ndenumerate(game.red) for _ in range(int(n))]
    options = [
        [(site, 0), *((end, e["length"]) for end, e in graph[site].items())] for _, site in robots
    ]
    affordable = []
    for moves in itertools.product(*options):
        if sum(length for _, length in moves) <= 4:
            affordable.append(np.zeros(game.red.shape))
            for (kind, _), (end, _) in zip(robots, moves, strict=True):
                affordable[-1][kind, end] += 1
    model = formulations.best_response(game, "red", mix)
    objective, constraints, allocation = model
    problem = cp.Problem(cp.Maximize(objective), [*constraints, model.distances @ model.flows <= 4])
    best = reference.against(game, "red", np.array(affordable), mix).max()
    assert problem.solve(solver="HIGHS", mip_rel_gap=0) == pytest.approx(best, abs=1e-5)
    left, arrived = np.zeros((2, *game.red.shape))
    for (kind, origin, end), amount in zip(model.moves, model.flows.value, strict=True):
        left[kind - 1, origin] += amount
        arrived[kind - 1, end] += amount
    assert left == pytest.approx(game.red) and arrived == pytest.approx(allocation.value)


def test_a_side_without_robots_has_no_flows():
    model = formulations.best_response(detour().replace(red=[0, 0, 0]), "red", [0, 0, 1])
    assert model.moves == [] and model.flows.size == model.distances.size == 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(0, 100, 7))
@pytest.mark.parametrize("objective", ["total", None])
def test_payoffs_in_batches(seed, objective):
    spec = match_games.random_game(seed)
    spec = spec | {"objective": objective or spec["objective"]}
    game = hand.built(spec)
    red, blue = (hand.groups(spec, side)[0][1] for side in hand.SIDES)
    red, blue = (blotto.Mix(own if "steps" in spec else own[:, 0]) for own in (red, blue))
    reds, blues = red.draw(seed, size=5), blue.draw(seed, size=5)
    matrix = hand.matrix(spec, reds, blues)
    assert blotto.payoffs(game, reds[:, None], blues) == pytest.approx(matrix)
    assert blotto.payoffs(game, reds, blues) == pytest.approx(matrix.diagonal())
    assert blotto.payoffs(game, reds[0], blues) == pytest.approx(matrix[0])
    assert blotto.payoffs(game, reds, blotto.Mix(blues)) == pytest.approx(matrix.mean(axis=1))
    assert blotto.payoffs(game, blotto.Mix(reds), blues) == pytest.approx(matrix.mean(axis=0))


def test_batches_of_watched_plans_and_of_the_wrong_shape():
    game = watched_games.g2()
    plans = np.array([[game.red] * 3, [[[1, 2, 1]]] * 3])
    staying = watched_games.staying("blue")
    assert blotto.payoffs(game, plans, staying).tolist() == [3, 3]
    assert blotto.payoffs(detour(), np.zeros((0, 1, 3)), [0, 0, 1]).shape == (0,)
    with pytest.raises(blotto.InputError, match="do not pair up"):
        blotto.payoffs(detour(), np.ones((2, 1, 3)), np.ones((3, 1, 3)))
    with pytest.raises(blotto.InputError, match=r"must end in \(1, 3\)"):
        blotto.payoffs(detour(), np.ones((2, 3)), [0, 0, 1])


def test_a_batch_of_draws_follows_the_probabilities():
    draws = blotto.Mix([[1, 0], [0, 1]], [0.8, 0.2]).draw(0, size=4000)
    assert draws.shape == (4000, 1, 2) and draws[:, 0, 0].mean() == pytest.approx(0.8, abs=0.02)


@pytest.fixture(scope="module")
def single_plots():
    game = blotto.Game(nx.path_graph([r"$\bad{$", "b", "c"]), [3, 1, 0], [0, 2, 2], threshold=2)
    result = reference.solve(game)
    summary = baselines.summarise(baselines.run(result, 2), result)
    return {
        "allocation_map": [game],
        "allocation_maps": [{r"$\bad{$": (game, result.red, result.blue)}],
        "baseline_boxes": [{"one": summary}],
        "chance_map": [result],
        "convergence": [result],
        "fleet_bounds": [blotto.least_fleet(game, "red", 0.7, at="b", gap=0.1)],
        "graph_maps": [{"one": game}],
        "moves_map": [game, "red", result.red.draw(0)],
        "outcome_bars": [blotto.outcomes(game, result.red, result.blue)],
        "sensitivity_map": [game, blotto.sensitivity(game, "red", over="edges")],
        "start_map": [blotto.best_start(game, "red", gap=0.1)],
        "utility_surfaces": [blotto.Cyclic(), 0.25],
    }


@pytest.mark.slow
def test_every_single_plot_draws_on_the_callers_axes_alone(single_plots, tmp_path):
    for name, arguments in single_plots.items():
        figure = Figure()
        kind = "3d" if name == "utility_surfaces" else None
        ours, other = figure.add_subplot(121, projection=kind), figure.add_subplot(122)
        other.set_title("$x^2$")
        assert getattr(plots, name)(*arguments, ax=ours) is figure, name
        assert ours.has_data() and not other.has_data() and other.title.get_parse_math(), name
        assert figure.axes == [ours, other] and not figure.legends and not figure.texts, name
        figure.savefig(tmp_path / "own.png")
        with pytest.raises(blotto.InputError, match="needs 1 axes"):
            getattr(plots, name)(*arguments, ax=[ours, other])


def test_only_a_proved_change_gets_a_colour_and_a_number():
    game = detour()
    table = pd.DataFrame(
        {"site": list("abc"), "lower": [-0.1, 0.4, np.nan], "upper": [0.9, 0.6, np.nan]}
    )
    [axes] = plots.sensitivity_map(game, table).axes
    assert sorted(text.get_text() for text in axes.texts) == ["a", "b: +0.50", "c"]
    white, red, dark = (np.array(disc.get_facecolor()[:3]) for disc in axes.patches)
    assert (white == 1).all() and red[0] > red[2] and dark.max() < 0.2
    assert "to within 0.5" in axes.get_title()

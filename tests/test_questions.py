"""A planner's questions: what they say, how they stop, and what they refuse."""

import itertools
import time

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import blotto_lab as blotto
from blotto_lab.cli import main
from blotto_lab.questions import study

import reference

pytestmark = pytest.mark.slow

QUESTIONS = {
    "fleet": lambda game, **options: blotto.least_fleet(game, "red", 4.1, at=3, **options),
    "start": lambda game, **options: blotto.best_start(game, "red", **options),
    "edges": lambda game, **options: blotto.sensitivity(game, "red", over="edges", **options),
}


def ring(**changes):
    graph = nx.cycle_graph(6)
    weights = [3, 1, 4, 1, 5, 2]
    game = blotto.Game(graph, {0: 2, 3: 1}, {1: 2, 4: 2}, threshold=1, weights=weights, whole=True)
    return game.replace(**changes)


def alone(**changes):
    """Nobody can move, so red gets clip(robots - 2) at the first site, and -1 at the second."""
    return blotto.Game(nx.empty_graph(2), [1, 0], [2, 1], threshold=1).replace(**changes)


def statuses(answer):
    return set(answer.status) if isinstance(answer, pd.DataFrame) else {answer.status}


def assert_holds(name, short, full):
    if name == "fleet":
        assert (short.too_few or 0) < full.enough <= (short.enough or np.inf)
    else:
        assert np.all((short.lower <= full.upper) & (full.lower <= short.upper))


@pytest.mark.parametrize("at", [0, None])
def test_a_divisible_fleet_is_bracketed(at):
    answer = blotto.least_fleet(alone(), "red", -0.5, at=at, gap=1e-3)
    assert answer.too_few <= 2.5 <= answer.enough < answer.too_few + 0.005
    assert answer.result.game.red.tolist() == [[answer.enough, 0]] and answer.result.lower >= -0.5


def test_blue_asks_for_at_most_a_value():
    answer = blotto.least_fleet(alone(whole=True, red=[4, 0]), "blue", -1.5, at=0)
    assert (answer.too_few, answer.enough) == (4, 5) and "at most -1.5" in repr(answer)


def test_a_target_that_no_fleet_reaches_is_said_plainly():
    answer = blotto.least_fleet(alone(), "red", 0.5, at=0)
    assert (answer.status, answer.enough) == ("unreachable", None)
    assert "however large, takes the value above 0.00000" in repr(answer)
    capped = alone(whole=True, limits={"red": {"most": 2}})
    answer = blotto.least_fleet(capped, "red", -0.5, at=0)
    assert (answer.status, answer.too_few) == ("unreachable", 2) and "at most 2" in answer.note


def test_an_exact_tie_is_undecided():
    answer = blotto.least_fleet(blotto.Game({"complete": 4}, 3, 6), "red", 0, at=1)
    assert (answer.too_few, answer.enough, answer.status) == (5, 7, "undecided")
    assert "with 6, the value is too near" in answer.note


def test_a_robot_that_is_in_the_way_can_hurt():
    """The bridge holds one. The new robot has no other way, and so keeps the old from the prize."""
    graph = nx.DiGraph([("old", "bridge"), ("bridge", "end"), ("old", "lane"), ("lane", "end")])
    graph.add_edges_from([("old", "prize"), ("prize", "bridge"), ("new", "x"), ("x", "bridge")])
    limits = {"red": {"most": {"bridge": 1}}}
    rules = {"threshold": 1, "whole": True, "steps": 2, "stay": False, "limits": limits}
    game = blotto.Game(graph, {"old": 1}, {}, weights={"prize": 9}, **rules)
    [row] = blotto.sensitivity(game, "red", among=["new"]).itertuples()
    assert row.lower <= 4 - 10 <= row.upper < 0


def test_a_game_that_grows_too_large_ends_the_search_and_loses_nothing(monkeypatch):
    def limited(game, *arguments, **options):
        if game.red.sum() > 3:
            raise blotto.InputError("too many positions")
        return drive(game, *arguments, **options)

    drive = study.drive
    monkeypatch.setattr(study, "drive", limited)
    answer = blotto.least_fleet(ring(), "red", 5, at=0)
    assert (answer.status, answer.too_few) == ("stalled", 2) and "too many" in answer.note
    table = blotto.sensitivity(ring(), "red")
    assert set(table.status) == {"stalled"} and set(table.note) == {"too many positions"}
    assert (table.lower == 0).all() and table.upper.between(5, 5.1).all()


def test_a_divisible_best_start_is_as_good_as_any_on_a_grid():
    game = reference.random_game(3, "homogeneous", sites=4)
    answer = blotto.best_start(game, "blue", gap=0.02)
    for bases in itertools.combinations_with_replacement(range(4), 3):
        start = np.bincount(bases, minlength=4) / 3 * game.blue.sum()
        assert reference.solve(game.replace(blue=start), gap=1e-3).upper >= answer.lower
    assert answer.start.sum() == pytest.approx(game.blue.sum())
    assert answer.upper == answer.result.upper and blotto.verify(answer.result)


def test_far_edges_and_sites_of_a_large_map_need_no_solve(monkeypatch):
    solved = []
    drive = study.drive
    monkeypatch.setattr(study, "drive", lambda *a, **k: solved.append(a) or drive(*a, **k))
    game = blotto.Game(nx.path_graph(3000), {5: 3}, {6: 2}, contest="majority", whole=True)
    for over in ("edges", "sites"):
        table = blotto.sensitivity(game, "red", over=over)
        assert set(table.status) == {"converged"} and (table.lower[9:] == 0).all()
    assert len(solved) <= 8


@pytest.mark.parametrize("name", QUESTIONS)
@pytest.mark.parametrize("after", [0, 2])
def test_ctrl_c_keeps_what_was_proved(name, after, monkeypatch):
    def pressed(*arguments, **options):
        if next(count) == after:
            raise KeyboardInterrupt
        return drive(*arguments, **options)

    full = QUESTIONS[name](ring())
    count, drive = itertools.count(), study.drive
    monkeypatch.setattr(study, "drive", pressed)
    with pytest.warns(blotto.InterruptWarning, match=f"after {after} solves") as caught:
        short = QUESTIONS[name](ring())
    assert [each.message.result is short for each in caught] == [True]
    assert "interrupted" in statuses(short) and repr(short)
    assert_holds(name, short, full)


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_solves_share_one_time_limit(name, monkeypatch):
    def slow(game, options, limit, **others):
        limits.append(limit)
        time.sleep(0.3)
        return drive(game, options, limit, **others)

    full = QUESTIONS[name](ring())
    limits, drive = [], study.drive
    monkeypatch.setattr(study, "drive", slow)
    short = QUESTIONS[name](ring(), time_limit=0.5)
    assert "time_limit" in statuses(short) and len(limits) <= 2 and sum(limits) <= 0.5
    assert_holds(name, short, full)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: blotto.least_fleet(ring(), "red", 1), "whole robots cannot be multiplied"),
        (lambda: blotto.least_fleet(ring(), "red", 1, at="x"), "at names an unknown site: 'x'"),
        (lambda: blotto.least_fleet(ring(), "red", "high", at=0), "value must be a number"),
        (lambda: blotto.least_fleet(reference.scenario("linear_g2"), "red", 1, at=1), "robot_type"),
        (lambda: blotto.best_start(ring(), "green"), "side"),
        (lambda: blotto.best_start(ring(), "red", among=[]), "at least one site"),
        (lambda: blotto.best_start(ring(), "red", among="Mill"), "a list of sites"),
        (lambda: blotto.best_start("ring.yaml", "red"), "needs a Game"),
        (lambda: blotto.sensitivity(ring(), "red", over="roads"), "robots.*edges.*sites"),
        (lambda: blotto.sensitivity(ring(), "red", over="sites", robot_type=1), "not for sites"),
        (lambda: blotto.sensitivity(ring(), "red", gap=-1), "gap"),
        (lambda: blotto.solve(ring(), start_from=ring()), "needs a Result"),
    ],
)
def test_a_bad_question_is_refused(ask, message):
    with pytest.raises(blotto.InputError, match=message):
        ask()


def test_start_from_trusts_no_bound_and_needs_shared_names():
    similar = reference.solve(ring(red={0: 9, 3: 9}))
    result = reference.solve(ring(), start_from=similar, max_rounds=1)
    assert result.lower <= reference.solve(ring()).value <= result.upper and similar.lower > 0
    assert blotto.verify(result)
    elsewhere = blotto.Game(nx.path_graph("ab"), [1, 0], [0, 1], threshold=1)
    with pytest.raises(blotto.InputError, match="matches sites by name"):
        blotto.solve(elsewhere, start_from=similar)
    with pytest.raises(blotto.InputError, match="not both"):
        blotto.solve(ring(), start_from=similar, resume=result)


@pytest.mark.parametrize("side", [4, 7])
def test_an_equilibrium_is_found_at_once_from_itself_on_shuffled_sites(side):
    """On the larger grid, particles do the work."""
    graph = nx.grid_2d_graph(side, side)
    starts = np.random.default_rng(0).integers(5, size=(2, side**2))
    game = blotto.Game(graph, *starts, threshold=2)
    first = reference.solve(game, gap=0.005 * side**2)
    shuffled = nx.empty_graph(list(graph)[::-1])
    shuffled.add_edges_from(graph.edges)
    again = reference.solve(game.replace(graph=shuffled), gap=0.02 * side**2, start_from=first)
    assert len(again.history) == 1 < len(first.history) and again.status == "converged"


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["example"])
    fleet = ["least-fleet", "town.yaml", "--at", "Market", "--robot-type", "air", "--value"]
    assert main([*fleet, "3.1", "--out", "tried.csv", "--plot", "fleet.svg"]) == 0
    enough = pd.read_csv("tried.csv").query("verdict == 'enough'").fleet.min()
    assert f"enough    {enough}, with" in capsys.readouterr().out
    assert main([*fleet, "3.1", "--time-limit", "1e-9", "--plot", "none.png"]) == 3
    assert main(["best-start", "town.yaml", "--among", "Market", "Mill", "--out", "b.json"]) == 0
    assert blotto.load_result("b.json").game.red[:, 0].sum() == 0
    assert main(["sensitivity", "b.json", "--side", "blue", "--out", "more.md"]) == 0
    assert "| Harbour | ground |" in (tmp_path / "more.md").read_text()
    assert main(["solve", "town.yaml", "--start-from", "b.json"]) == 0
    capsys.readouterr()
    for flags in (["--among", "Markt"], ["--plot", "x.gif"], ["--out", "town.yaml"]):
        assert main(["sensitivity", "town.yaml", *flags]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and "Market" in printed.err

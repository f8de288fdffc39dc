"""Solving watched games: known values, stopping and going on, limits, and what is refused."""

import dataclasses
import itertools
import pickle
import re

import networkx as nx
import numpy as np
import pytest
from watched_games import WATCHED, g2, g3, march

import blotto_lab as blotto
from blotto_lab.solving import checkpoints
from blotto_lab.watched import induction, matrix_games, size, sweep

from reference import solve


def holds(result, value):
    return result.lower <= value <= result.upper


@pytest.mark.parametrize(
    ("game", "value"),
    [
        (g2(1), 2 / 3),
        (g2(1, robots=blotto.Linear([1, 1]), red=[[2, 1, 1], {}], blue=[{}, [1, 1, 1]]), 2 / 3),
        (g2(2), 17 / 12),
        (g2(3), 13 / 6),
        (g2(2, watched=False), 4 / 3),
        (g2(3, objective="first_lead"), 47 / 48),
        (blotto.Game({"complete": 3}, 6, 5, steps=4, watched=True), 4 * 4 / 9),
        (blotto.Game({"complete": 4}, 12, 8, steps=[1, 0, 2], watched=True), 3 * 4 / 3),
    ],
)
def test_known_values(game, value):
    result = solve(game)
    assert result.status == "converged" and holds(result, value) and result.gap < 1e-6
    assert blotto.verify(result).faults == ()


def test_the_results_mixes_are_those_of_the_first_step():
    result = solve(game := g3())
    assert result.red.allocations.shape[1:] == (1, 5) and "in the first step" in repr(result)
    first = result.policy("blue")(1, game.red, game.blue)
    assert np.array_equal(first.allocations, result.blue.allocations)
    assert np.allclose(first.probabilities, result.blue.probabilities, rtol=1e-15)
    assert pickle.loads(pickle.dumps(result)).policy("red")(2, game.red, game.blue)


def test_swapping_the_sides_negates_the_value_and_a_rerun_gives_the_same_bits():
    game = g3()
    result, again = solve(game), solve(game)
    assert holds(solve(game.replace(red=game.blue, blue=game.red)), -result.value)
    assert (result.lower, result.tables.checksum) == (again.lower, again.tables.checksum)


@pytest.mark.parametrize("head_start", [0, [0, 1, 0]])
def test_equal_fleets_halve_the_last_step_unless_the_rule_favours_a_side(head_start, monkeypatch):
    game = g2(4, red=[5, 0, 0], blue=[0, 5, 0], weights=[2, 3, 4], head_start=head_start)
    counts = solved_positions(monkeypatch)
    result, work = solve(game), sum(counts)
    monkeypatch.setattr(sweep, "_is_symmetric", lambda *_: False)
    counts.clear()
    plain = solve(game)
    assert np.allclose(result.tables.lower[-1], plain.tables.lower[-1], rtol=0, atol=1e-9)
    assert (work < sum(counts)) == (head_start == 0) and blotto.verify(result).faults == ()


def test_sites_out_of_reach_count_by_their_head_start():
    near = blotto.Game(nx.path_graph(6), {0: 2}, {1: 2}, steps=3, **WATCHED)
    far = near.replace(graph=nx.path_graph(3000), head_start={2999: 1}, weights={2999: 7})
    result = solve(far)
    assert holds(result, solve(near).value + 21) and result.gap < 1e-6
    assert blotto.site_chances(result).red.iloc[-1] == 1


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_scale_of_the_weights_does_not_matter(scale):
    result = solve(g2(weights=[scale] * 3))
    assert result.status == "converged" and holds(result, scale * 13 / 6)
    assert result.gap < 1e-5 * scale


def test_a_sum_that_is_zero_but_for_rounding_is_no_lead():
    fixed = {"movement": [blotto.Movement(hops=0)], "objective": "first_lead"}
    game = g2(red=[1, 1, 0], blue=[0, 0, 1], weights=[0.1, 0.2, 0.3], **fixed)
    assert holds(solve(game), 0) and holds(solve(game.replace(weights=[0.1, 0.2, 0.2999999])), 1)


def test_an_army_that_cannot_move_and_a_side_without_robots():
    robots = {"robots": blotto.Linear([1, 1]), "movement": [blotto.Movement(robot_type=2, hops=0)]}
    game = g2(red=[[2, 1, 1], [10**9, 0, 0]], blue=[[1, 1, 1], [10**9, 0, 0]], **robots)
    assert holds(solve(game), 13 / 6)
    assert holds(solve(g2(blue=[0, 0, 0])), 9) and holds(solve(g2(red=[0] * 3, blue=[0] * 3)), 0)


def test_exact_arithmetic_takes_over_where_the_small_simplex_method_fails(monkeypatch):
    solve_each = matrix_games.solve_each

    def giving_up(table, red, blue, reds, blues, span, gap, *rest):
        solve_each(table, red, blue, reds, blues, span, np.inf, *rest)

    monkeypatch.setattr(matrix_games, "solve_each", giving_up)
    result = solve(game := g2())
    assert result.gap < 1e-6 and holds(result, 13 / 6)
    assert blotto.worst_case(game, "red", result.policy("red")).bound >= result.lower


@pytest.mark.parametrize("seed", range(4))
def test_weights_of_very_different_sizes(seed, monkeypatch):
    """Floating point alone leaves some of these positions wider than a policy may lose."""
    mended = []
    exact = matrix_games.exact_mixes
    monkeypatch.setattr(
        matrix_games, "exact_mixes", lambda *given: mended.append(1) or exact(*given)
    )
    weights = np.random.default_rng(seed).permutation([1, 0.3, 1e-4, 3e-7, 1e-9])
    result = solve(game := g3(6).replace(weights=weights))
    assert result.gap < 1e-7 and blotto.verify(result).faults == () and mended
    assert blotto.exploitability(game, *map(result.policy, ("red", "blue"))).bound <= result.gap


def test_each_round_is_reported_and_narrows_the_bounds():
    records = []
    result = blotto.solve(g3(), progress=records.append)
    assert tuple(records) == result.history and len(records) == 4
    assert records[0].upper - records[0].lower > 1
    for before, after in itertools.pairwise(records):
        assert before.lower <= after.lower <= after.upper <= before.upper


@pytest.mark.parametrize("limit", [1e-9, 0.003, 0.03, 0.2])
def test_a_time_limit_leaves_bounds_that_the_policies_earn(limit):
    game = g3(6)
    result = solve(game, time_limit=limit)
    assert result.status == "time_limit" or limit > 0.003
    assert blotto.verify(result).faults == ()
    assert blotto.worst_case(game, "red", result.policy("red")).value >= result.lower
    assert blotto.worst_case(game, "blue", result.policy("blue")).value <= result.upper


def test_a_pass_that_cannot_be_exact_in_time_is_coarse(monkeypatch):
    gaps = []
    monkeypatch.setattr(
        induction, "sweep", lambda *given: gaps.append(given[5]) or sweep.sweep(*given)
    )
    costs = iter(
        [1e9, 1e9, *[0] * 100]
    )  # the exact sample, and the finest coarse one, take for ever
    monkeypatch.setattr(induction.Induction, "_pace", lambda *_: next(costs))
    result = solve(g3(6), time_limit=1000)
    assert gaps[0] > 0.01 and gaps[-1] == 0 and len(result.history) == 7 and result.gap < 1e-6


def solved_positions(monkeypatch):
    counts = []
    bounds = matrix_games.MatrixGames.bounds
    counting = lambda self, reds, *rest: counts.append(len(reds)) or bounds(self, reds, *rest)  # noqa: E731
    monkeypatch.setattr(matrix_games.MatrixGames, "bounds", counting)
    return counts


def test_ctrl_c_keeps_the_positions_that_were_solved(monkeypatch, tmp_path):
    game = g3(7)
    counts = solved_positions(monkeypatch)
    value, whole = solve(game).value, sum(counts)
    counts.clear()
    bounds = matrix_games.MatrixGames.bounds

    def pressing(self, reds, blues, budget, *rest):
        if sum(counts) > whole / 3:
            budget.interrupt()  # which is all that the signal's handler does
        return bounds(self, reds, blues, budget, *rest)

    with monkeypatch.context() as patch, pytest.warns(blotto.InterruptWarning):
        patch.setattr(matrix_games.MatrixGames, "bounds", pressing)
        stopped = solve(game, checkpoint=tmp_path / "left.json")
    assert stopped.status == "interrupted" and holds(stopped, value) and "resume" in stopped.advice
    counts.clear()
    resumed = solve(game, resume=blotto.load_result(tmp_path / "left.json"))
    assert resumed.gap < 1e-6 and holds(resumed, value) and sum(counts) < 0.8 * whole
    assert resumed.history[: len(stopped.history)] == stopped.history
    assert resumed.seconds > stopped.seconds and blotto.verify(resumed).faults == ()


def test_a_checkpoint_follows_work_that_has_not_yet_narrowed_the_gap(monkeypatch, tmp_path):
    monkeypatch.setattr(checkpoints, "_SECONDS", 0)
    monkeypatch.setattr(checkpoints, "_PAUSES", 0)
    monkeypatch.setattr(induction, "_WORTH_CARRYING", 2)
    stored = []
    path = tmp_path / "left.json"
    blotto.solve(
        g3(4, 8),
        checkpoint=path,
        progress=lambda _: path.exists() and stored.append(blotto.load_result(path)),
    )
    one, other = stored[:2]
    assert one.status == "running" and one.gap == other.gap
    assert one.tables.checksum != other.tables.checksum and blotto.verify(other).faults == ()


def with_entry(result, bound, step, change):
    """Move all of a table's entries, and leave the checksum as it was."""
    tables = list(getattr(result.tables, bound))
    tables[step - 1] = tables[step - 1] + change
    return dataclasses.replace(result, tables=result.tables._replace(**{bound: tables}))


@pytest.mark.parametrize(("bound", "sign"), [("lower", 1), ("upper", -1)])
@pytest.mark.parametrize("step", [1, 2])
def test_a_false_table_is_found_and_not_resumed(bound, sign, step):
    result = solve(game := g2())
    false = with_entry(result, bound, step, sign * 1e-8)
    assert f"the {bound} table of step {step} is not proved" in blotto.verify(false).faults[0]
    with pytest.warns(UserWarning, match=f"the {bound} table of step {step}"):
        resumed = solve(game, resume=with_entry(result, bound, step, sign * 0.5))
    assert holds(resumed, 13 / 6) and resumed.gap < 1e-6 and blotto.verify(resumed).faults == ()


def test_verify_takes_no_checksum_on_trust():
    false = with_entry(solve(g2()), "lower", 2, 0.01)
    sealed = false.tables._replace(checksum=false.listed.checksum(false.tables))
    assert not blotto.verify(dataclasses.replace(false, tables=sealed))


def test_the_tables_of_a_game_with_other_payoffs_are_proved_again():
    result = solve(g2(weights=[2, 2, 2]))
    relabelled = dataclasses.replace(result, game=(game := g2(weights=[2, 2, 1.9])))
    assert not blotto.verify(relabelled)
    with pytest.warns(UserWarning, match="in the result to resume"):
        assert holds(solve(game, resume=relabelled), solve(game).value)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"lower": 13 / 6 + 1e-7, "upper": 3, "value": 31 / 12}, "fault: lower is not proved"),
        ({"upper": 13 / 6 - 1e-7, "lower": 2}, "upper is not proved"),
        ({"value": 2.0}, "not the middle"),
        ({"target_gap": 1e-12}, "status is converged"),
        ({"red": blotto.Mix([[2, 1, 1]])}, "not checked: lower is not proved"),
        ({"red": blotto.Mix([[4, 0, 0]])}, "red cannot move to 4 at 0 in step 1"),
        ({"blue": blotto.Mix([[0.5, 1.5, 1]])}, "no whole number"),
        ({"game": g2(4)}, "lacks the tables"),
        ({"game": g2(red=[4, 0, 0])}, "has the shape"),
    ],
)
def test_verify_finds(changes, fault):
    assert fault in repr(blotto.verify(dataclasses.replace(solve(g2()), **changes)))


def test_a_false_claim_is_not_resumed_and_verify_obeys_its_time_limit():
    result = solve(game := g2(), max_rounds=1)
    with pytest.warns(UserWarning, match="lower is not proved"):
        resumed = solve(game, resume=dataclasses.replace(result, lower=result.upper))
    assert holds(resumed, 13 / 6) and resumed.gap < 1e-6
    assert "time limit" in repr(blotto.verify(resumed, time_limit=1e-9))
    with pytest.raises(blotto.InputError, match="a different game"):
        solve(g2(watched=False), resume=result)


def test_a_gap_below_the_allowance_stalls():
    result = solve(g2(), gap=1e-14)
    assert result.status == "stalled" and "rounding" in result.advice and holds(result, 13 / 6)


def test_a_sweep_varies_watching_and_the_objective(tmp_path):
    vary = {"watched": [True, False], "objective": ["total", "first_lead"]}
    table = blotto.sweep(g2(2), tmp_path, vary=vary, progress=False)
    assert list(table.status) == ["converged"] * 3 + ["failed"] and "watched" in table.error[3]
    assert list(table.value[[0, 2]].round(5)) == [1.41667, 1.33333]
    assert blotto.verify(blotto.load_result(tmp_path / table.file[0])).faults == ()
    again = blotto.sweep(g2(2), tmp_path, vary=vary, progress=False)
    assert again.seconds[:3].equals(table.seconds[:3])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"steps": None}, "needs `steps`"),
        ({"whole": False, "contest": "margin", "threshold": 1}, "needs whole robots"),
        ({"blue_cases": [{"start": [3, 0, 0]}]}, "needs known starts"),
        ({"watched": False, "objective": "first_lead"}, "set `watched`"),
        ({"objective": "most"}, "objective must be one of total, match, first_lead"),
        ({"watched": "yes"}, "true or false"),
    ],
)
def test_games_that_are_refused(changes, message):
    with pytest.raises(blotto.InputError, match=message):
        g2(**changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: blotto.shorten(r, 1), "a mix for each position"),
        (blotto.matrix_game, "one for each position"),
        (lambda r: solve(r.game, method="paper"), "the paper's game"),
        (lambda r: blotto.payoff(r.game, r.red, r.blue), "is for one step"),
        (lambda r: solve(r.game.replace(watched=False)).policy("red"), "not `watched`"),
        (lambda r: r.policy("green"), "side must be"),
    ],
)
def test_calls_that_are_refused(call, message):
    with pytest.raises(blotto.InputError, match=message):
        call(solve(g2()))


def test_assigning_watched_changes_the_game():
    game = g2(2)
    result = solve(game)
    game.watched = False
    assert holds(solve(game), 4 / 3) and result.game.watched and blotto.verify(result)


def test_a_game_past_the_limit_is_refused_with_its_count_and_what_fits(monkeypatch):
    game = g3(6, 5)
    count = 1 + sum(table.size for table in solve(game, max_rounds=1).tables.lower)
    monkeypatch.setattr(size, "MOST_POSITIONS", count)
    solve(game, max_rounds=1)
    monkeypatch.setattr(size, "MOST_POSITIONS", count - 1)
    fits = "What would fit: 4 steps, or fleets of 5 red and 5 blue"
    with pytest.raises(
        blotto.InputError, match=f"up to {count:,} positions.* {count - 1:,}. {fits}"
    ):
        solve(game)
    assert solve(g3(6, 4), max_rounds=1) and solve(g3(5, 5), max_rounds=1)


@pytest.mark.parametrize(
    ("game", "message"),
    [
        (blotto.Game({"complete": 10}, 100, 100, steps=3, watched=True), "3.6e+25 positions"),
        (
            blotto.Game(nx.grid_2d_graph(32, 32), [4] * 1024, [4] * 1024, steps=12, **WATCHED),
            "positions, and the limit is 50,000,000",
        ),
        (g2(50, red=[10**9, 0, 0]), "What would fit: fleets of"),
        (g2(3, red=[150, 150, 150], blue=[1, 0, 0]), "too many moves between them"),
        (
            blotto.Game(nx.grid_2d_graph(30, 30), {(15, 15): 3}, {}, steps=12, **WATCHED),
            "on this map",
        ),
    ],
)
def test_huge_games_are_refused(game, message):
    with pytest.raises(blotto.InputError, match=re.escape(message)):
        solve(game)


def test_long_edges_are_part_of_the_position(tmp_path):
    game = march(tmp_path)
    result = solve(game)
    assert isinstance(result.red, blotto.MoveMix) and result.red.under_way.any()
    totals = result.red.allocations.sum(axis=(1, 2)) + result.red.under_way.sum(axis=(1, 2, 3))
    assert set(totals) == {3}

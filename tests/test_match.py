"""Playing for the match or for a total: known values, symmetry, scales, stops and refusals."""

import dataclasses
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import watched_games
from match_games import SIDES, classic, signs, splits

import blotto_lab as blotto
from blotto_lab import baselines
from blotto_lab.match import game as match_game
from blotto_lab.match.symmetry import equal_sites, kept_by, within
from blotto_lab.match.tree import Descent, SearchTree
from blotto_lab.runtime.budget import Budget
from blotto_lab.solvers.portfolio.proof import Goal
from blotto_lab.solvers.presolve.sites import Presolve, site_sum_of
from blotto_lab.solving.interrupts import LimitWarning
from blotto_lab.solving.objectives import methods_for

from reference import matrix_value, solve

pytestmark = pytest.mark.slow

FIVE = [1, 2, 3, 4, 5]


def conceded(result, weights):
    """Return the least and the most that red gets, with each mix against every allocation."""
    red, blue = (splits(int(getattr(result.game, side).sum()), len(weights)) for side in SIDES)
    low = result.red.probabilities @ signs(result.red.allocations[:, 0], blue, weights)
    high = signs(red, result.blue.allocations[:, 0], weights) @ result.blue.probabilities
    return low.min(), high.max()


def oracle_of(game, side, mix):
    presolve = Presolve(game, mix)
    return methods_for(presolve).game.oracle(side, presolve.narrow(mix))


def tree_work(game, mix, cutoff, sample=np.inf):
    oracle = oracle_of(game, "red", mix)
    descent = Descent(SearchTree(oracle.problem, oracle.terms(), Budget()), game.red, sample)
    while not descent.finished:
        descent.advance(cutoff, 1, Budget())
    return descent.whole_work


@pytest.mark.parametrize(
    ("red", "blue", "weights", "value"),
    [
        (6, 5, [1] * 3, "4/9"),
        (10, 8, [1] * 3, "7/15"),
        (12, 10, [1] * 3, "12/29"),
        (20, 15, [1] * 3, "16/27"),
        (10, 8, [1] * 4, "27/52"),
        (8, 7, [1] * 5, "139/330"),
        (8, 6, [1] * 5, "4/5"),
        (8, 6, [1, 2, 3, 4], "221/354"),
    ],
)
def test_known_values(red, blue, weights, value):
    result = solve(classic(red, blue, weights), gap=1e-6)
    assert result.status == "converged"
    assert result.lower <= Fraction(value) <= result.upper
    low, high = conceded(result, weights)
    assert result.lower <= low <= high <= result.upper


def test_the_mix_for_the_total_is_poor_in_the_match():
    game = classic(10, 8, FIVE)
    result = solve(game, gap=1e-6)
    assert 0.5167 <= result.lower <= result.upper <= 0.5172
    for_total = solve(game.replace(objective="total"))
    worst = blotto.worst_case(game, "red", for_total.red)
    assert worst.value == pytest.approx(conceded(for_total, FIVE)[0])
    assert worst.bound == pytest.approx(0.10, abs=0.1)


@pytest.mark.parametrize(
    ("red", "blue", "sites", "gap", "known"),
    [(30, 25, 6, 0.02, (0.4006, 0.4092)), (40, 35, 8, 0.3, (0.19, 0.56))],
)
def test_larger_games_agree_with_known_bounds(red, blue, sites, gap, known):
    result = solve(classic(red, blue, range(1, sites + 1)), gap=gap)
    assert result.status == "converged"
    assert known[0] < result.value < known[1]
    assert blotto.verify(result)


def test_open_spiel_cannot_exploit_the_mix():
    pyspiel = pytest.importorskip("pyspiel")
    theirs = pyspiel.load_game("blotto")
    coins, fields = (theirs.get_parameters()[key] for key in ("coins", "fields"))
    result = solve(classic(coins, coins, [1] * fields), gap=1e-6)
    state = theirs.new_initial_state()
    names = [state.action_to_string(0, action) for action in state.legal_actions(0)]
    matrix = np.array(pyspiel.load_matrix_game("blotto").row_utilities())
    assert matrix.shape == (66, 66)
    for mix, payoffs in ((result.red, matrix), (result.blue, -matrix.T)):
        played = [
            names.index(str(own[0].astype(int).tolist()).replace(" ", ""))
            for own in mix.allocations
        ]
        assert (mix.probabilities @ payoffs[played]).min() > -1e-7


def test_equal_sites_need_the_same_rule_limits_and_moves():
    def blocks(game):
        total = site_sum_of(game)
        return equal_sites(total.rule, list(total.networks.values()))

    game = classic(6, 5, [1, 2, 1, 2, 1])
    assert blocks(game) == [[0, 2, 4], [1, 3]]
    assert blocks(game.replace(head_start={3: 1})) == [[0, 4], [1, 3]]
    assert blocks(game.replace(limits={"blue": {"most": {2: 1}}})) == [[0, 2, 4]]
    star = blotto.Game(nx.star_graph(3), {0: 3}, {0: 2}, contest="majority", whole=True)
    assert blocks(star) == [[0, 1, 2, 3]]
    assert blocks(star.replace(blue={0: 1, 1: 1})) == [[0, 1], [2, 3]]
    assert blocks(star.replace(steps=2)) == []  # each leaf is left by other moves
    assert within([list(range(10))], 100) == [[0, 1], [2, 3], [4, 5], [6, 7], [8, 9]]
    assert within([list(range(8))], 100) == [[0, 1, 2], [3, 4, 5], [6, 7]]


def test_only_the_swaps_that_keep_a_mix_are_used():
    turns = np.array(
        [[[3.0, 1, 0]], [[0, 3, 1]], [[1, 0, 3]]]
    )  # alike at each site, yet not symmetric
    assert kept_by([[0, 1, 2]], turns, np.ones(3) / 3) == []
    swapped = np.array([[[3.0, 1, 0]], [[0, 1, 3]]])
    assert kept_by([[0, 1, 2]], swapped, np.array([0.5, 0.5])) == [[0, 2]]
    assert kept_by([[0, 1, 2]], swapped, np.array([0.4, 0.6])) == []


def test_symmetry_shrinks_the_tree():
    game = classic(14, 12, [1] * 6)
    result = solve(game, gap=1e-6)
    assert blotto.verify(result)
    uneven = result.blue.probabilities * np.random.default_rng(0).uniform(
        1, 1.001, len(result.blue)
    )
    disturbed = blotto.Mix(result.blue.allocations, uneven / uneven.sum())
    assert 10 * tree_work(game, result.blue, 0.6) < tree_work(game, disturbed, 0.6)


def test_a_sample_of_the_tree_forecasts_its_work():
    game = classic(30, 25, range(1, 8))
    mix = solve(game, max_rounds=25).blue
    assert 0.5 < tree_work(game, mix, 0.7, sample=32) / tree_work(game, mix, 0.7) < 2


@pytest.mark.parametrize(
    "weights",
    [
        [0.1, 0.2, 0.3],
        [1e-9, 2e-9, 3e-9],
        [1e12, 2e12, 3e12],
        [1 / 3, 2 / 3, 1],
        [np.pi, 2 * np.pi, 3 * np.pi],
    ],
)
def test_a_total_that_is_0_but_for_rounding_is_a_tie(weights):
    game = classic(5, 4, weights)
    assert blotto.payoff(game, [3, 2, 0], [1, 1, 2]) == 0
    assert blotto.payoff(game.replace(objective={"at_least": 0}), [3, 2, 0], [1, 1, 2]) == 1
    assert blotto.outcomes(game, [3, 2, 0], [1, 1, 2]).total.tolist() == [0]
    result = solve(game, gap=1e-6)
    assert (
        result.lower <= matrix_value(signs(splits(5, 3), splits(4, 3), [1, 2, 3])) <= result.upper
    )
    assert result.status == "converged"


@pytest.mark.parametrize(
    "weights",
    [[39_538_223, 29_145_505, 10_392_719, 1], [1e14 + 1, 1e14, 1, 2], [2**0.5, 3**0.5, 1, 5**0.5]],
)
def test_weights_without_a_small_unit(weights):
    result = solve(classic(7, 6, weights), gap=1e-6)
    assert result.status == "converged"
    assert result.lower <= matrix_value(signs(splits(7, 4), splits(6, 4), weights)) <= result.upper


def test_a_site_that_rounding_would_hide_is_refused():
    with pytest.raises(blotto.InputError, match=r"weight 0\.5 could decide this game"):
        solve(classic(4, 3, [1e14, 1e14, 0.5]))


@pytest.mark.parametrize(("level", "value"), [(-15, 1), (-1e15, 1), (15.5, 0), (1e15, 0)])
def test_a_total_that_is_sure_or_out_of_reach(level, value):
    result = solve(classic(10, 8, FIVE, {"at_least": level}))
    assert (result.status, result.value) == ("converged", value)
    assert 0 <= result.lower <= result.upper <= 1


def test_bounds_hold_where_the_chances_of_cases_add_up_to_just_under_1():
    cases = [{"chance": 0.1, "start": 5}] * 10
    result = solve(blotto.Game({"complete": 2}, red_cases=cases, blue=1, objective="match"))
    assert result.lower <= 1 <= result.upper


def test_a_million_robots_need_no_table_of_their_amounts():
    game = classic(10**6, 10**6, [1, 2, 2.5])
    against = blotto.Mix(game.reach("blue").sample(300))
    response = blotto.best_response(game, "red", against, gap=2)
    earned = signs(response.allocation, against.allocations[:, 0], game.weights).mean()
    assert response.value == pytest.approx(earned)
    assert 0.2 < earned <= response.bound


def test_one_plan_on_a_large_map_is_settled_by_the_provers_of_the_total():
    graph = nx.grid_2d_graph(6, 6)
    game = blotto.Game(graph, [2] * 36, [1] * 36, contest="majority", whole=True)
    least = blotto.worst_case(game, "red", game.red).value
    for level, kept in ((least, 1), (least + 1, 0)):
        worst = blotto.worst_case(game.replace(objective={"at_least": level}), "red", game.red)
        assert worst.value == kept == pytest.approx(worst.bound, abs=1e-7)


def test_averaged_mixes_beat_a_restricted_game_that_is_too_small(monkeypatch):
    monkeypatch.setattr(match_game, "_ROOM", 150)
    weights = range(1, 7)
    result = solve(classic(14, 12, weights), gap=1e-3, max_rounds=60)
    assert len(result.red) > 150
    low, high = conceded(result, weights)
    assert result.lower <= low < high <= result.upper < result.lower + 0.25
    resumed = solve(result.game, gap=1e-3, max_rounds=3, resume=result)
    assert resumed.gap <= result.gap + 1e-7
    assert resumed.history[-1].red_support > 150


@pytest.mark.parametrize("chance", [0.5, None])
def test_averaged_mixes_keep_cases_and_symmetry(chance, monkeypatch):
    monkeypatch.setattr(match_game, "_ROOM", 20)
    cases = [{"chance": chance, "start": robots} for robots in (11, 12)]
    game = blotto.Game(
        {"complete": 5}, red_cases=cases, blue=10, weights=[1, 1, 2, 3, 4], objective="match"
    )
    result = solve(game, gap=1e-3, max_rounds=40)
    assert blotto.verify(result)
    assert kept_by([[0, 1]], result.blue.allocations, result.blue.probabilities) == [[0, 1]]
    monkeypatch.undo()
    assert result.lower <= solve(game, gap=1e-3).value <= result.upper < result.lower + 0.6


@pytest.fixture(scope="module")
def castles():
    return solve(classic(100, 100, range(1, 11)), max_rounds=35)


def test_without_a_proof_the_mixes_are_the_best_of_search_and_say_so(castles):
    lower, upper = castles.estimate
    assert type(lower) is type(upper) is type(castles.upper) is float
    assert castles.lower < -0.9 < -0.4 < lower < 0 < upper < 0.4 < 0.9 < castles.upper
    assert min(len(castles.red), len(castles.blue)) > 300
    assert "from search against these mixes; not proved" in repr(castles)
    assert "No tight proof is in reach" in castles.advice
    assert blotto.verify(castles)


def test_resuming_keeps_mixes_that_are_not_proved(castles, tmp_path):
    path = tmp_path / "checkpoint.json"
    resumed = solve(castles.game, resume=castles, max_rounds=1, checkpoint=path)
    assert np.ptp(resumed.estimate) <= np.ptp(castles.estimate) + 1e-12
    assert min(len(resumed.red), len(resumed.blue)) > 300
    assert blotto.load_result(path).estimate == resumed.estimate


@pytest.mark.parametrize("seconds", [1e-6, 0.003, 0.03, 0.3])
def test_bounds_hold_whenever_the_time_runs_out(seconds):
    weights = range(1, 7)
    game = classic(16, 14, weights)
    result = solve(game, gap=1e-6, time_limit=seconds)
    low, high = conceded(result, weights)
    assert result.lower <= low + 1e-12 and high - 1e-12 <= result.upper
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LimitWarning)
        response = blotto.best_response(game, "red", result.blue, time_limit=seconds)
    assert response.value - 1e-12 <= high <= response.bound + 1e-12


def test_too_little_effort_proves_a_wider_bound():
    game = classic(40, 35, range(1, 9))
    mix = solve(game, max_rounds=25).blue
    oracle = oracle_of(game, "red", mix)
    known = oracle.search(game.reach("red").sample(30), np.random.default_rng(0), Budget())
    exact = oracle.proof(known.allocations, Budget()).advance(Goal())
    rough = oracle.proof(known.allocations, Budget()).advance(Goal(effort=exact.work / 2))
    assert exact.final and not rough.final
    assert exact.bound < rough.bound < 1


def test_a_seed_fixes_the_result():
    first, second = (solve(classic(20, 17, range(1, 7)), max_rounds=12, seed=3) for _ in range(2))
    assert np.array_equal(first.red.allocations, second.red.allocations)
    assert (first.lower, first.upper) == (second.lower, second.upper)


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_verify_and_resume_trust_no_bound(bound):
    result = solve(classic(10, 8, FIVE), max_rounds=4)
    assert result.gap > 0.01
    false = dataclasses.replace(
        result, **{bound: getattr(result, bound) + (1e-6 if bound == "lower" else -1e-6)}
    )
    [fault] = blotto.verify(false).faults
    assert fault.startswith(f"{bound} is false")
    with pytest.warns(UserWarning, match=f"{bound} is false"):
        resumed = solve(result.game, resume=false)
    assert resumed.lower <= 0.516802 <= resumed.upper + 1e-6


def test_a_result_for_another_objective_is_not_resumed_or_verified():
    game = classic(10, 8, FIVE)
    for_total = solve(game.replace(objective="total"))
    with pytest.raises(blotto.InputError, match="different game"):
        solve(game, resume=for_total)
    assert "but these mixes give" in repr(blotto.verify(dataclasses.replace(for_total, game=game)))


@pytest.mark.parametrize("weights", [FIVE, [1, 1, 1, 2, 2]])
def test_shorten_keeps_to_the_match(weights):
    short = blotto.shorten(solve(classic(10, 8, weights)), 6)
    assert max(len(short.red), len(short.blue)) <= 6
    low, high = conceded(short, weights)
    assert short.lower <= low < high <= short.upper < short.lower + 1.3
    assert blotto.verify(short)


def test_simulate_export_and_exploitability_follow_the_objective():
    game = classic(10, 8, FIVE)
    result = solve(game)
    runs = blotto.simulate(game, result.red, result.blue, runs=20_000).payoff
    assert set(runs) == {-1, 0, 1}
    assert runs.mean() == pytest.approx(result.value, abs=0.03)
    red, blue = blotto.matrix_game(result)
    assert (red == signs(result.red.allocations[:, 0], result.blue.allocations[:, 0], FIVE)).all()
    assert (blue == -red).all()
    assert blotto.exploitability(game, result.red, result.blue).bound <= result.gap + 1e-7


def test_a_secret_is_worth_a_chance_of_winning():
    cases = [{"chance": 0.5, "start": robots} for robots in (4, 7)]
    game = blotto.Game({"complete": 3}, red_cases=cases, blue=5, objective="match")
    secret = blotto.secret_worth(game, "red", gap=1e-5, progress=False)
    seen = [matrix_value(signs(splits(robots, 3), splits(5, 3), [1] * 3)) for robots in (4, 7)]
    assert secret.lower - 1e-9 <= secret.hidden.value - np.mean(seen) <= secret.upper < 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"whole": False, "threshold": 1, "contest": "margin"}, "match needs whole robots"),
        ({"steps": 2, "watched": True}, "not for a watched game: each position"),
        ({"objective": "win"}, "must be one of total, match, first_lead, or {at_least"),
        ({"objective": "at_least"}, "at_least: NUMBER"),
        ({"objective": {"at_most": 1}}, "at_least: NUMBER"),
        ({"objective": {"at_least": "3"}}, "at_least must be a number"),
        ({"objective": {"at_least": np.nan}}, "finite"),
        ({"objective": np.zeros(2)}, "objective must be"),
    ],
)
def test_what_cannot_be_played_is_refused(changes, message):
    with pytest.raises(blotto.InputError, match=message):
        classic(4, 3, [1, 2]).replace(**changes)


def test_the_papers_methods_refuse_another_objective():
    game = classic(4, 3, [1, 2], {"at_least": 1})
    for call in (
        lambda: solve(game, method="paper"),
        lambda: blotto.best_response(game, "red", [1, 2], method="paper"),
        lambda: next(blotto.double_oracle(game)),
        lambda: blotto.formulations.best_response(game, "red", [1, 2]),
        lambda: baselines.run(solve(game)),
    ):
        with pytest.raises(
            blotto.InputError, match="the mean total, and this game's is at least 1"
        ):
            call()


def test_an_objective_is_changed_only_by_assignment():
    asked = {"at_least": 1}
    game = classic(4, 3, [1, 2], asked)
    asked["at_least"] = 2
    with pytest.raises(blotto.InputError, match="cannot be changed in place"):
        game.objective["at_least"] = 2
    assert blotto.payoff(game, [0, 4], [1, 2]) == 1
    game.objective = asked
    assert blotto.payoff(game, [0, 4], [1, 2]) == 0
    with pytest.raises(blotto.InputError, match="not for a watched game"):
        watched_games.g2().objective = "match"

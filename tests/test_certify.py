"""`certify` and its command: what they cover, what they refuse, and the certificates in git."""

import dataclasses
import json
import re
import shlex
import subprocess
import sys
import warnings
from fractions import Fraction

import exactly
import networkx as nx
import numpy as np
import pytest
from tampering import check

import blotto_check
import blotto_lab as blotto
from benchmarks import cases
from blotto_core.model.certificates import ProofError
from blotto_core.model.contests import Majority
from blotto_lab.certificates import clock, flows, numbers, policies, reasons
from blotto_lab.cli import main

from reference import ROOT, scenario, solve

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
RING = nx.cycle_graph(3, nx.DiGraph)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def checked(result, **options):
    """Return what `certify` says, which the checker must bear out, and the checker's output."""
    told = blotto.certify(result, "c.json", **options)
    status, output = check("c.json")
    assert status == 0 and exactly.interval(output) == pytest.approx([told.lower, told.upper])
    return told, output


def as_tight(game, reason, **options):
    """The certificate gives up at most a millionth of the weight beside the result."""
    result = solve(game, **options or {"gap": 1e-6 * game.weights.sum()})
    told, output = checked(result)
    leeway = 1e-6 * game.weights.sum()
    assert result.lower - leeway <= told.lower <= told.upper <= result.upper + leeway
    assert told.reasons == (reason, reason) and not told.contradicts
    return output


def test_the_command_writes_what_the_checker_proves(capsys):
    main(["solve", str(ROOT / "data/homogeneous_g2.yaml"), "--out", "g2.result.json"])
    capsys.readouterr()
    assert main(["certify", "g2.result.json"]) == 0
    assert re.search(r"certified \[-0.10000.*\nresult .*\nnarrower  by", capsys.readouterr().out)
    command = [sys.executable, "-m", "blotto_check", "g2.certificate.json"]
    lower, upper = exactly.interval(subprocess.check_output(command, text=True))
    assert lower <= Fraction(-1, 10) <= upper < lower + 1e-6
    assert main(["certify", "g2.result.json", "--out", "g2.result.json"]) == 2
    assert main(["certify", "g2.result.json", "--time-limit", "0"]) == 2
    assert blotto.load_result("g2.result.json").status == "converged"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["homogeneous_g2", "cyclic_g2"])
def test_the_certificates_in_git_prove_the_findings(name):
    path = f"certificates/{name}.json"
    page = (ROOT / "docs/findings.md").read_text(encoding="utf-8")
    [command] = re.findall(r"(?m)^python3 (blotto_check.py .*)", page)
    arguments = shlex.split(command.replace("cyclic_g2", name))
    output = subprocess.check_output([sys.executable, "-I", "-S", *arguments], cwd=ROOT, text=True)
    assert f"| {output[output.index('[') : output.index(']') + 1]} | `{path}` |" in page
    assert exactly.interval(output)[0] > -0.4 and "-0.53 is ruled out in exact arithmetic" in page
    assert (ROOT / path).stat().st_size < 10**6

    printed, game = exactly.Printed(output), scenario(name)
    ring = [(k, n, to % 3, 1) for k in range(len(game.red)) for n in range(3) for to in (n, n + 1)]
    for side in ("red", "blue"):
        typed = [[Fraction(str(n)) for n in row] for row in getattr(game, side).tolist()]
        assert printed.starts[side] == [typed] and set(printed.edges[side]) == set(ring)
    assert printed.curves == [[[-0.25, -1], [0.25, 1]]] * 3 and printed.weights == [1] * 3
    assert printed.factors == ([2] * 3 if name == "cyclic_g2" else [1])


@pytest.mark.parametrize(
    ("number", "spelt"),
    [
        (0.1, "0.1"),
        (0.1 + 0.2, "0.3"),
        (1 / 3, "1/3"),
        (0.333333333333333, "0.333333333333333"),
        (np.pi, "3.141592653589793"),
        (-2.5e-30, "-2.5e-30"),
        (1e22, 10**22),
        (1234567890123.4567, "1234567890123.4568"),
    ],
)
def test_a_float_is_the_decimal_that_was_typed(number, spelt):
    assert numbers.stated(number) == spelt and Fraction(spelt) == numbers.exact(number)


def test_computed_strengths_tie_as_they_do_in_the_solver():
    robots = blotto.Linear([1 / 3, 1])
    rules = {"robots": robots, "contest": "majority", "whole": True}
    told, _ = checked(solve(blotto.Game(nx.empty_graph(1), [[3], [0]], [[0], [1]], **rules)))
    assert told.lower == told.upper == 0


def between_limits(seed):
    rng = np.random.default_rng(seed)
    red, blue = rng.dirichlet([3] * 4, 2)
    limits = {
        "red": {"most": rng.uniform(0.26, 0.3, 4)},
        "blue": {"least": rng.uniform(0.1, 0.24, 4)},
    }
    rules = {"threshold": 0.3, "weights": [1, 2, 3, 4], "limits": limits, "steps": 1 + seed % 2}
    return blotto.Game(nx.complete_graph(4), red, blue, **rules)


@pytest.mark.parametrize("seed", range(6))
def test_irregular_starts_between_tight_limits_lose_nothing(seed):
    as_tight(between_limits(seed), "a tree of prices", max_rounds=5)


@pytest.mark.parametrize("steps", [1, 2])
def test_flows_that_rounding_takes_beyond_a_limit_are_repaired(steps, monkeypatch):
    game = between_limits(0).replace(steps=steps)
    red, blue = (blotto.Mix(game.reach(side).sample(100)) for side in ("red", "blue"))
    result = dataclasses.replace(unsolved(game), red=red, blue=blue)
    checked(result)
    monkeypatch.setattr(flows._Rounder, "_repaired", lambda self, sent, held: sent)
    with pytest.raises(ProofError, match="breaks a limit"):
        checked(result)


def test_limits_that_only_rounding_can_meet_are_refused():
    limits = {"red": {"least": [np.pi, np.e]}}
    game = blotto.Game(
        nx.path_graph(2), [np.pi + np.e - 1e-15, 0], [1, 1], threshold=1, limits=limits
    )
    with pytest.raises(blotto.InputError, match="only within rounding"):
        checked(solve(game))


@pytest.mark.parametrize("robots", [1e-9, 1, 1e9])
@pytest.mark.parametrize("weight", [1e-9, 1e9])
def test_the_units_do_not_matter(robots, weight):
    red, blue = robots * np.array([[0.7, 0.1, 0.2], [0.2, 0.2, 0.6]])
    game = blotto.Game(RING, red, blue, threshold=robots / 4, weights=[weight] * 3)
    lower, upper = exactly.interval(as_tight(game, "a tree of prices"))
    assert lower <= -numbers.exact(weight) / 10 <= upper


@pytest.mark.slow
@pytest.mark.parametrize(
    ("game", "gap", "reason"),
    [
        (cases.one_type_map, 0.24, "a tree of prices"),
        (lambda: cases.one_type_map(cases=3), 0.5, "a tree of prices"),
        (lambda: cases.patrol(30), 0.1, "a tree of prices"),
        (lambda: scenario("linear_g2"), 1e-6, "a tree of prices"),
        (lambda: cases.classic(20, 60, 40, False, "majority"), 0.01, "a knapsack"),
        (lambda: cases.classic(10, 60, 40, False, "ratio"), 0.01, "a knapsack"),
        (lambda: cases.cyclic_map(12, 2), 0.5, "tables on the moves"),
        (lambda: cases.classic_match(8, 6, 4), 1e-6, "listing"),
        (lambda: cases.watched(RING, [2, 1, 1], [1, 1, 1], 3), 1e-6, "backward induction"),
    ],
)
def test_each_kind_of_game_is_certified_as_tightly_as_it_was_solved(game, gap, reason):
    as_tight(game(), reason, gap=gap)


def test_sites_with_the_same_text_stay_apart():
    game = blotto.Game(nx.Graph([(1, "1")]), [2, 0], [0, 1], threshold=1)
    assert exactly.Printed(checked(solve(game))[1]).sites == ["1", "'1'"]


def test_a_side_without_robots_is_certified():
    game = blotto.Game(RING, [0, 0, 0], [1, 0, 0], threshold=0.5)
    assert exactly.interval(checked(solve(game))[1]) == pytest.approx([-2, -2])


@pytest.mark.slow
def test_more_time_gives_a_finer_grid_and_no_limit_always_the_same_file(tmp_path, monkeypatch):
    result = solve(scenario("cyclic_g2"), max_rounds=3)
    brief, longer = (checked(result, time_limit=limit)[0] for limit in (0.01, 4))
    assert 0 < longer.wider < brief.wider and f"wider     by {longer.wider:.3g}" in repr(longer)
    monkeypatch.setattr(clock, "_USUAL_GRID_SECONDS", 0.3)
    for name in ("one.json", "other.json"):
        blotto.certify(result, name)
    assert (tmp_path / "one.json").read_bytes() == (tmp_path / "other.json").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("game", [cases.one_type_map, lambda: cases.cyclic_map(12, 1)])
def test_a_search_that_is_cut_short_says_so_and_still_proves_an_interval(game):
    result = solve(game(), max_rounds=2)
    with pytest.warns(UserWarning, match="the time limit cut the search"):
        told, _ = checked(result, time_limit=1e-9)
    assert told.lower < result.lower and told.upper > result.upper


def test_a_false_result_is_exposed(capsys):
    warnings.simplefilter("default")
    result = solve(scenario("homogeneous_g2"))
    blotto.save_result(dataclasses.replace(result, lower=0.5, value=0.5, upper=0.5), "false.json")
    assert main(["certify", "false.json", "--out", "c.json"]) == 1
    assert "the result's bounds are false" in capsys.readouterr().err
    lower, upper = exactly.interval(check("c.json")[1])
    assert lower <= Fraction(-1, 10) <= upper < 0.5


def test_a_mix_out_of_reach_is_not_mended():
    result = dataclasses.replace(solve(scenario("homogeneous_g2")), red=blotto.Mix([[0, 0, 1]]))
    with pytest.raises(blotto.InputError, match="red's allocation cannot be reached"):
        checked(result)


def test_nothing_is_written_that_the_checker_refuses(tmp_path, monkeypatch):
    result = solve(scenario("homogeneous_g2"))
    with monkeypatch.context() as patch:
        patch.setattr(flows, "apportioned", lambda total, weights: [total] * len(weights))
        with pytest.raises(ProofError, match="loses or invents robots"):
            checked(result)
    for limit, said in (("MOST_WORK", "too large to check"), ("MOST_BYTES", "`shorten` them")):
        with monkeypatch.context() as patch:
            patch.setattr(blotto_check, limit, 100)
            with pytest.raises(blotto.InputError, match=said):
                checked(result)
    assert list(tmp_path.iterdir()) == []


@dataclasses.dataclass(frozen=True)
class Halved(blotto.Homogeneous):
    """It keeps its parent's `kind`, and so could pass for it."""

    @property
    def forms(self):
        return np.full((1, 1), 0.5)


class Vote(Majority):
    name = "vote"


def unsolved(game):
    """A result of two random plans, which takes no solve."""
    red, blue = (blotto.Mix(game.reach(side).sample(1)) for side in ("red", "blue"))
    return blotto.Result(
        game=game, status="stalled", red=red, blue=blue, value=0, lower=-99, upper=99
    )


@pytest.mark.parametrize(
    ("game", "named"),
    [
        (lambda: scenario("cyclic_g3"), "divisible cyclic robots on more than 3 sites"),
        (lambda: scenario("cyclic_g2").replace(steps=2), "cyclic robots over several steps"),
        (
            lambda: cases.in_order(lambda: scenario("cyclic_g2")),
            "divisible robots in a battle order",
        ),
        (lambda: cases.classic_match(100, 100, 10), "the objective match with too much to list"),
        (lambda: cases.cyclic_map(30, 60), "so many whole robots under this rule"),
        (
            lambda: blotto.Game(RING, [1] * 3, [1] * 3, threshold=1, robots=Halved()),
            r"robots of your own \(Halved\)",
        ),
        (
            lambda: blotto.Game(RING, [1] * 3, [1] * 3, contest=Vote(), whole=True),
            r"a contest of your own \(Vote\)",
        ),
    ],
)
def test_what_is_not_covered_is_refused_by_name(game, named, tmp_path):
    with pytest.raises(blotto.InputError, match=f"no exact certificate covers .*{named}"):
        blotto.certify(unsolved(game()), "c.json")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("limit", "named"),
    [("_MOST_MOVES", "too much to list"), ("_MOST_OUTCOMES", "over 20 positions")],
)
def test_a_large_watched_game_is_refused_by_name(limit, named, monkeypatch):
    monkeypatch.setattr(policies, limit, 20)
    with pytest.raises(blotto.InputError, match=f"covers watched games with {named}"):
        checked(solve(cases.watched(RING, [2, 1, 1], [1, 1, 1], 3)))


def test_too_short_a_time_limit_is_refused_with_one_that_will_do():
    result = unsolved(cases.classic_match(17, 3, 6))
    with pytest.raises(blotto.InputError, match="give a time limit of at least") as refusal:
        checked(result, time_limit=0.1)
    told, _ = checked(result, time_limit=float(str(refusal.value).split()[-2]))
    assert told.upper == 1


def test_a_tree_that_may_not_grow_gives_a_wider_interval(monkeypatch):
    monkeypatch.setattr(reasons, "_USUAL_LEAVES", 1)
    told, _ = checked(solve(scenario("homogeneous_g2"), method="paper"))
    with open("c.json") as file:
        assert "split" not in json.dumps(json.load(file))
    assert told.lower <= -0.1 <= told.upper and told.wider > 0.01

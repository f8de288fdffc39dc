"""A rule of one's own: the recipe of docs/code.md word for word, and what can go wrong."""

import dataclasses
import gc
import os
import re
import shlex
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import blotto_lab as blotto
from blotto_core.model.rules import _traced
from blotto_lab.cli import main

import reference

PAGE = (reference.ROOT / "docs/code.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"(?ms)^```(\w+)\n(.*?)^```", PAGE)


@pytest.fixture(autouse=True)
def no_rule_is_left_from_another_test():
    _traced.cache_clear()
    gc.collect()


@pytest.mark.slow
def test_the_recipe_works_word_for_word_in_new_processes(tmp_path):
    def run(*arguments):
        variables = os.environ | {"PYTHONPATH": os.pathsep.join([str(reference.ROOT), "."])}
        options = {"cwd": tmp_path, "env": variables, "capture_output": True, "text": True}
        return subprocess.run([sys.executable, *arguments], **options)

    ran = []
    for kind, block in BLOCKS:
        if file := re.match(r"# file: (\S+)\n", block):
            (tmp_path / file[1]).write_text(block)
        ran += [
            run("-m", "blotto_lab", *shlex.split(n)) for n in re.findall(r"\$ blotto (.*)", block)
        ]
        if kind == "pycon":
            (tmp_path / "session.txt").write_text(block)
            ran.append(run("-m", "doctest", "session.txt"))
    assert len(ran) == 3 and [each.stdout + each.stderr for each in ran if each.returncode] == []

    unknown = run("-m", "blotto_lab", "verify", "escorts.json")
    assert unknown.returncode == 2 and "--rule FILE.py" in unknown.stderr
    sweep = ("sweep", "escorts.yaml", "--vary", "weights=[1,1,1],[1,2,3]", "--out", "runs")
    assert run("-m", "blotto_lab", *sweep, "--rule", "escorts.py").returncode == 0

    # The value, by the rule as the page words it.
    moves = [[[0, 1], [0, 1, 2], [1, 2]]] * 2
    starts = [[2, 1, 0], [1, 1, 0]], [[0, 1, 2], [0, 0, 1]]
    red, blue = (reference.whole_allocations(np.array(start), moves) for start in starts)
    ours, theirs = (each[:, 0] + 0.5 * each.min(axis=1) for each in (red, blue))
    lead = ours[:, None] - theirs[None]
    value = reference.matrix_value((lead / np.maximum(np.abs(lead) + 1, 1)).sum(axis=2))
    [lower, upper] = map(float, re.search(r"proved +\[(.*), (.*)\]", ran[0].stdout).groups())
    assert lower <= value <= upper <= lower + 0.06


def escorts(**members):
    @dataclasses.dataclass(frozen=True)
    class Guarded(blotto.Robots):
        bonus: float = 0.5
        kind = "guarded"
        types = 2

        def lead(self, ours, theirs):
            return ours[0] - theirs[0] + self.bonus * (np.minimum(*ours) - np.minimum(*theirs))

    for name, member in members.items():
        delattr(Guarded, name) if member is None else setattr(Guarded, name, member)
    return Guarded


def game_of(robots, sites=3, **options):
    starts = np.random.default_rng(0).integers(3, size=(2, 2, sites))
    rules = {"threshold": 2, "whole": True} | options
    return blotto.Game(nx.cycle_graph(sites), *starts, robots=robots, **rules)


@pytest.mark.parametrize("ending", ["yaml", "json"])
def test_parameters_and_names_come_back_as_they_were(tmp_path, ending):
    @dataclasses.dataclass(frozen=True)
    class Fitted(escorts()):
        table: tuple = ()
        label: str = ""
        count: int = 0
        on: bool = False
        kind = "Fitted"

    robots = Fitted(0.25, [[1, 2.5], [3]], "1e3", 7, True, names=["tank", "escort"])
    blotto.save_scenario(game_of(robots), tmp_path / f"game.{ending}")
    read = blotto.load_scenario(tmp_path / f"game.{ending}").robots
    assert repr(read) == repr(robots) and read.names == ("tank", "escort")


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"sites": 30, "whole": False},
        {"contest": "majority", "threshold": None},
        {"steps": 2},
        {"steps": 2, "watched": True},
    ],
)
def test_a_type_that_only_helps_another_works_in_every_kind_of_game(options, recwarn):
    result = reference.solve(game_of(escorts()(), **options), max_rounds=3)
    assert result.gap < result.game.weights.sum() and blotto.verify(result).faults == ()
    assert [str(each.message) for each in recwarn] == []


def test_algorithm_1_and_the_tuned_solver_agree_on_it():
    game = game_of(escorts()())
    *_, by_milp = blotto.double_oracle(game)
    assert by_milp.value == pytest.approx(reference.solve(game, gap=1e-6).value, abs=2e-6)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"types": None}, "must set `types`"),
        ({"kind": None}, "must set `kind`"),
        ({"lead": None}, "must define `lead`"),
        ({"lead": lambda self, x, y: x[0] - y[0]}, "type 2 never add"),
        ({"lead": lambda self, x, y: x[0] * x[1] - y[0] * y[1]}, "does more: it uses multiply"),
        ({"lead": lambda self, x, y: min(x) - min(y)}, "does more"),
        ({"lead": lambda self, x, y: x[0] if x[0] > y[1] else x[1]}, "branches on an amount"),
        ({"lead": lambda self, x, y: x[0] + x[2] - y[0] - y[2]}, "gets 2 amounts"),
        ({"lead": lambda self, x, y: x[0] / (1 + y[1])}, "must not compare amounts or divide"),
    ],
)
def test_a_slip_in_the_recipe_is_named(members, message):
    with pytest.raises(blotto.InputError, match=message):
        game_of(escorts(**members)())


def test_a_rule_that_a_file_would_not_bring_back_is_not_stored(tmp_path):
    class Impostor(blotto.Linear):
        def lead(self, ours, theirs):
            return super().lead(ours, theirs)

    @dataclasses.dataclass(frozen=True)
    class Curious(escorts()):
        spirit: object = print
        kind = "curious"

    for robots, message in ((Impostor([1, 2]), "a `kind` of its own"), (Curious(), "`spirit`")):
        with pytest.raises(blotto.InputError, match=f"cannot be stored.*{message}"):
            blotto.save_scenario(game_of(robots), tmp_path / "game.yaml")
    assert not (tmp_path / "game.yaml").exists()


def test_a_name_that_two_classes_have_is_not_guessed(tmp_path):
    game = game_of(escorts()())
    blotto.save_scenario(game, tmp_path / "game.yaml")
    twin = type("Twin", (type(game.robots),), {"kind": "guarded"})
    with pytest.raises(blotto.InputError, match=f"{twin.__name__}.* both go by the name 'guarded'"):
        blotto.load_scenario(tmp_path / "game.yaml")


def test_a_misspelt_parameter_and_a_faulty_file_are_named(tmp_path, capsys):
    game = game_of(escorts()())
    blotto.save_scenario(game, path := tmp_path / "game.yaml")
    path.write_text(path.read_text().replace("bonus", "bonsu"))
    with pytest.raises(blotto.InputError, match=r"unknown key 'bonsu' .did you mean 'bonus'"):
        blotto.load_scenario(path)
    (tmp_path / "rule.py").write_text("import nothing_of_that_name")
    assert main(["check", str(path), "--rule", str(tmp_path / "rule.py")]) == 2
    assert "No module named 'nothing_of_that_name'" in capsys.readouterr().err

"""Scenarios, results and commands of a game for the match."""

import json

import numpy as np
import pandas as pd
import pytest
from match_games import classic, signs, splits

import blotto_lab as blotto
from blotto_lab.cli import main

from reference import solve

pytestmark = pytest.mark.slow

WEIGHTS = [1, 2, 3, 4]
GAME = "graph: {complete: 4}\nweights: [1, 2, 3, 4]\nred: 12\nblue: %d\nobjective: %s\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        assert main(line.split()) == status
        return "".join(capsys.readouterr())

    return command


def write(tmp_path, objective="match", blue=12):
    (path := tmp_path / "game.yaml").write_text(GAME % (blue, objective))
    return path


def entries(path, robots, count, seed=0):
    rows = np.random.default_rng(seed).permutation(splits(robots, 4))[:count]
    pd.DataFrame(rows, columns=[f"Castle {n}" for n in WEIGHTS]).to_csv(path, index=False)
    return rows


@pytest.mark.parametrize(
    ("text", "objective"),
    [
        ("Match", "match"),
        ("{at_least: 2.5}", {"at_least": 2.5}),
        ("{at_least: '-1/2'}", {"at_least": -0.5}),
    ],
)
def test_an_objective_is_stored_with_its_game_and_result(text, objective, tmp_path):
    game = blotto.load_scenario(write(tmp_path, text, 10))
    assert game.objective == objective
    blotto.save_scenario(game, tmp_path / "again.yaml")
    assert blotto.load_scenario(tmp_path / "again.yaml").objective == objective
    blotto.save_result(result := solve(game), path := tmp_path / "result.json")
    assert json.loads(path.read_text())["format"] == 5
    stored = blotto.load_result(path)
    assert (stored.game.objective, stored.estimate) == (objective, result.estimate)
    assert blotto.verify(stored)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{atleast: 2}", "did you mean 'at_least'"),
        ("{at_least: }", "lacks the key 'at_least'"),
        ("{at_least: many}", "at_least must be a finite number"),
        ("{at_least: [1, 2]}", "at_least must be a number"),
        ("at_least 3", "at_least: NUMBER"),
        ("3", "objective must be one of"),
    ],
)
def test_a_faulty_objective_is_named(text, message, tmp_path):
    with pytest.raises(blotto.InputError, match=message):
        blotto.load_scenario(write(tmp_path, text))


def test_the_commands_follow_the_objective(run, tmp_path):
    write(tmp_path, "{at_least: 3}", 10)
    assert "red gets 1 if its total is at least 3, and else 0" in run("check game.yaml")
    printed = run("solve game.yaml --out r.json --max-rounds 2", 3)
    assert "objective at least 3" in printed and "ahead" not in printed
    assert "converged" in run("solve r.json")
    assert "verified" in run("verify r.json")
    assert "shortened" in run("shorten r.json --size 3")
    run("export r.json --out m.npz")
    assert set(np.load(tmp_path / "m.npz")["red"].ravel()) == {0, 1}
    for picture in ("outcomes", "overview", "convergence"):
        run(f"plot r.json --show {picture} --out {picture}.png")
    assert "no --step" in run("plot r.json --show outcomes --step 1", 2)
    run("sweep game.yaml --out sweep --workers 1 --vary objective=match,total")
    assert pd.read_csv(tmp_path / "sweep/sweep.csv").value.abs().lt(1).tolist() == [True, False]


def test_a_sweep_over_the_total_to_reach(tmp_path):
    vary = {"objective": [{"at_least": level} for level in (1, 2, 4)]}
    game = classic(8, 7, WEIGHTS)
    table = blotto.sweep(game, tmp_path, vary=vary, workers=1, progress=False)
    assert (table.status == "converged").all()
    assert 1 > table.value[0] > table.value[1] > table.value[2] > 0
    assert table.equals(blotto.sweep(game, tmp_path, vary=vary, workers=1, progress=False))


def test_score_ranks_a_pool_by_matches_and_suggests_the_best_entry(run, tmp_path):
    write(tmp_path)
    rows = entries(tmp_path / "pool.csv", 12, 300)
    printed = run("score game.yaml pool.csv --out ranks.csv")
    table = pd.read_csv(tmp_path / "ranks.csv")
    results = signs(rows, rows, WEIGHTS)
    order = np.argsort(-results.sum(axis=1), kind="stable")
    assert table.won.tolist() == (results > 0).sum(axis=1)[order].tolist()
    assert table.lost.tolist() == (results < 0).sum(axis=1)[order].tolist()
    assert (table.won + table.tied + table.lost == 299).all()
    assert table["rank"].tolist() == (table.lost - table.won).rank(method="min").tolist()
    best = signs(splits(12, 4), rows, WEIGHTS).mean(axis=1).max()
    assert f"it makes red's payoff {best:.6f}" in printed
    assert "and 280 more" in printed and "may exist" not in printed


@pytest.mark.parametrize("objective", ["match", "{at_least: 2}"])
def test_score_against_the_other_sides_pool(objective, run, tmp_path):
    write(tmp_path, objective, 10)
    ours, theirs = entries(tmp_path / "b.csv", 10, 5), entries(tmp_path / "r.csv", 12, 40)
    run("score game.yaml b.csv --side blue --against r.csv --out ranks.csv")
    totals = np.sign(theirs[:, None] - ours) @ WEIGHTS
    table = pd.read_csv(tmp_path / "ranks.csv")
    assert sorted(table.won) == sorted((totals < (0 if objective == "match" else 2)).sum(axis=0))
    assert table.payoff.is_monotonic_increasing
    assert "would overwrite" in run(
        "score game.yaml b.csv --side blue --against r.csv --out r.csv", 2
    )


def test_score_gives_worst_cases_where_the_plans_cannot_meet(run, tmp_path):
    write(tmp_path, blue=5)
    rows = entries(tmp_path / "r.csv", 12, 6)
    assert "worst case of each" in run("score game.yaml r.csv --out ranks.csv")
    worst = signs(rows, splits(5, 4), WEIGHTS).min(axis=1)
    assert sorted(pd.read_csv(tmp_path / "ranks.csv").upper) == sorted(worst)
    assert "has 12 robots, not 5" in run("score game.yaml r.csv --against r.csv", 2)
    write(tmp_path, "total")
    assert "needs the objective match" in run("score game.yaml r.csv --against r.csv", 2)

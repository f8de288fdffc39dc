"""Watched games in scenarios, results, tables of positions, pictures and the command."""

import base64
import json
import zlib

import numpy as np
import pytest
from PIL import Image
from watched_games import MARCH, g2, g3, march

import blotto_lab as blotto
from blotto_lab import plots
from blotto_lab.cli import main
from blotto_lab.io.by_site.positions import read_position
from blotto_lab.io.writing import scenario_of

from reference import solve


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blotto.save_result(solve(march(tmp_path)), "march.json")
    return tmp_path


def test_a_scenario_has_the_new_keys_only_if_it_uses_them(tmp_path):
    assert not {"watched", "objective"} & scenario_of(g2(watched=False)).keys()
    blotto.save_scenario(g2(objective="first_lead"), tmp_path / "game.yaml")
    game = blotto.load_scenario(tmp_path / "game.yaml")
    assert (game.watched, game.objective) == (True, "first_lead")
    (tmp_path / "game.yaml").write_text(MARCH.replace("d: true", "d: sometimes"))
    with pytest.raises(blotto.InputError, match="watched must be"):
        blotto.load_scenario(tmp_path / "game.yaml")


@pytest.mark.parametrize("options", [{}, {"max_rounds": 1}, {"gap": 0.5}, {"time_limit": 1e-9}])
def test_a_result_comes_back_to_the_bit(options, tmp_path):
    result = solve(g3().replace(weights=[0.1, 0.7, 1 / 3, 1, 2]), **options)
    blotto.save_result(result, tmp_path / "r.json")
    again = blotto.load_result(tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_text())["format"] == 4
    assert again.tables.checksum == result.tables.checksum == result.listed.checksum(again.tables)


def packed(numbers):
    return base64.b64encode(zlib.compress(np.array(numbers, "<f8").tobytes())).decode()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.pop("tables"), "needs `tables`"),
        (lambda d: d["tables"]["steps"].pop(), "4 steps need 3 tables, not 2"),
        (lambda d: d["tables"]["steps"][0].pop("width"), "step 1: it needs the keys"),
        (
            lambda d: d["tables"]["steps"][1].update(lower="not base64!"),
            "step 2: `lower` is damaged",
        ),
        (lambda d: d["tables"]["steps"][0].update(lower=7), "`lower` is damaged"),
        (lambda d: d["tables"]["steps"][0].update(width=packed([0] * 10**6)), "does not hold"),
        (lambda d: d["tables"]["steps"][0].update(shape=[10**6, 10**6]), "the limit is"),
        (lambda d: d["tables"]["steps"][0].update(shape=[0, 3]), "two positive numbers"),
        (lambda d: d["tables"]["steps"][0].update(shape=[1, 1], lower=packed([np.nan])), "finite"),
        (lambda d: d["tables"]["steps"][0].update(lower=packed([1e300] * 60)), "beyond any payoff"),
        (lambda d: d["tables"]["steps"][0]["shape"].reverse(), "has the shape"),
        (lambda d: d["red"].pop("under_way"), "red cannot move to"),
        (lambda d: d["red"]["under_way"].append(0), "under_way must"),
    ],
)
def test_a_damaged_result_is_refused_and_fails_verify(change, message, folder, capsys):
    document = json.loads((folder / "march.json").read_text())
    change(document)
    (folder / "bad.json").write_text(json.dumps(document))
    assert main(["verify", "bad.json"]) == 1 and message in capsys.readouterr().out
    assert main(["plan", "bad.json"]) == 2 and message in capsys.readouterr().err


POSITIONS = {
    "wide.csv": "site,red,blue,arrives\nCamp,1,0,\nFort,2,0,2\nFort,0,1,\nMill,0,1,\n",
    "long.csv": "Site;Side;Robots;Arrives\nCamp;red;1;\nFort;red;2;step 2\n"
    "Fort;blue;1;1\nMill;blue;1;\n",
    "logged.tsv": "step\tsite\tarrival\tblue\tred\n2\tCamp\t\t\t1\n2\tFort\t2\t\t2\n"
    "2\tFort\t\t1\t\n2\tMill\t\t1\t\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", POSITIONS)
def test_tables_of_a_position(name, folder):
    (folder / name).write_text(POSITIONS[name])
    red, blue, under_way = read_position(name, march(folder), 2, True)
    assert (red.tolist(), blue.tolist()) == ([[1, 0, 0, 0]], [[0, 0, 1, 1]])
    assert np.argwhere(under_way["red"]).tolist() == [[1, 0, 3]] and under_way["red"].sum() == 2
    assert not under_way["blue"].any()


def test_a_position_of_several_types_and_one_that_runs_across(tmp_path):
    robots = blotto.Linear([2, 1], names=["tank", "scout"])
    game = g2(robots=robots, red=np.ones((2, 3)), blue=np.ones((2, 3)))
    (tmp_path / "a.csv").write_text("site,blue scout,red scout,red tank,blue tank\n2,1,2,3,4\n")
    red, blue, _ = read_position(tmp_path / "a.csv", game, 2, False)
    assert (red[:, 2].tolist(), blue[:, 2].tolist()) == ([3, 2], [4, 1])
    (tmp_path / "b.csv").write_text(",Camp,Ford,Mill,Fort\nred,1,2,0,0\nblue,0,0,0,2\n")
    red, blue, _ = read_position(tmp_path / "b.csv", march(tmp_path), 2, True)
    assert (red.tolist(), blue.tolist()) == ([[1, 2, 0, 0]], [[0, 0, 0, 2]])


def test_a_column_that_may_mean_arrival_is_not_passed_over(folder):
    (folder / "a.csv").write_text("site,red,blue,eta\nCamp,1,0,\nFort,2,0,3\nMill,0,2,\n")
    with pytest.warns(UserWarning, match="'eta' is not used; .* head it `arrives`"):
        read_position("a.csv", march(folder), 3, True)


def test_plan_gives_the_policys_orders_from_a_position(folder, capsys):
    (folder / "at.csv").write_text(POSITIONS["wide.csv"])
    result = blotto.load_result("march.json")
    red, blue, under_way = read_position("at.csv", result.game, 2, True)
    for side, seed in (("red", 1), ("blue", 2)):
        flags = ["--step", "2", "--at", "at.csv", "--side", side, "--seed", str(seed)]
        assert main(["plan", "march.json", *flags]) == 0
        table = result.policy(side).orders(2, red, blue, under_way=under_way, seed=seed)
        assert capsys.readouterr().out == table.to_csv(index=False, lineterminator="\n")
    assert main(["plan", "march.json", "--out", "first.csv"]) == 0
    assert "1,1,Camp,Fort," in (folder / "first.csv").read_text()


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        ("--step 2", "", "give it with --at"),
        ("--at at.csv", POSITIONS["wide.csv"], "--at needs the --step"),
        ("--step 5 --at at.csv", POSITIONS["wide.csv"], "no step 5"),
        ("--step 1 --at at.csv", POSITIONS["wide.csv"], "cannot be there before step 1"),
        ("--step 2 --at at.csv --out at.csv", POSITIONS["wide.csv"], "would overwrite"),
        ("--step 2 --at at.csv", "site,red\nCamp,3\n", "blue"),
        ("--step 2 --at at.csv", "site,robots\nCamp,3\n", "at.csv"),
        ("--step 2 --at at.csv", "site,red,blue\nCamp,1,0\nMill,0,2\n", "its fleet is 3, not 1"),
        ("--step 2 --at at.csv", "site,red,blue\nCamp,2.5,0\nMill,0,2\n", "whole amounts"),
        ("--step 2 --at at.csv", "site,red,blue\nKamp,3,0\nMill,0,2\n", "Kamp"),
        ("--step 2 --at at.csv", "site,red,blue,arrives\nFort,3,2,9\n", "the last is 4"),
        ("--step 2 --at at.csv", "site,red,blue,arrives\nFort,3,2,soon\n", "number of a step"),
        ("--step 2 --at at.csv", "step,site,red,blue\n1,Camp,3,0\n2,Mill,0,2\n", "several steps"),
        ("--step 2 --at none.csv", "", "none.csv"),
        ("--case east", "", "not hidden"),
    ],
)
def test_plan_refuses(flags, table, message, folder, capsys):
    (folder / "at.csv").write_text(table)
    assert main(["plan", "march.json", *flags.split()]) == 2
    assert message in capsys.readouterr().err


def test_a_blind_result_takes_no_position(folder, capsys):
    blotto.save_result(solve(g2(watched=False)), "blind.json")
    assert main(["plan", "blind.json", "--step", "1"]) == 2
    assert "are for a watched game" in capsys.readouterr().err


def test_the_command_checks_solves_resumes_and_scores(folder, capsys):
    assert main(["check", "march.yaml"]) == 0 and "4 watched steps" in capsys.readouterr().out
    assert main(["solve", "march.yaml", "--max-rounds", "1", "--out", "r.checkpoint.json"]) == 3
    assert main(["solve", "march.yaml", "--out", "r.json"]) == 0
    assert "resuming from" in capsys.readouterr().err and main(["verify", "r.json"]) == 0
    assert len(blotto.load_result("r.json").history) == 5
    (folder / "plan.yaml").write_text("[{Camp: 3}, {Camp: 3}, {Camp: 3}, {Camp: 3}]")
    assert main(["score", "march.yaml", "plan.yaml"]) == 0
    assert "blue watches, and makes it -12.000000" in capsys.readouterr().out


@pytest.mark.parametrize("show", ["overview", "allocation", "chances", "moves", "convergence"])
def test_the_other_pictures_work(show, folder):
    assert main(["plot", "march.json", "--show", show, "--out", "p.png"]) == 0
    assert np.asarray(Image.open("p.png")).std() > 10


def test_a_results_own_mixes_are_drawn_as_the_first_step():
    result = solve(g2())
    figure = plots.allocation_map(result.game, result.red, result.blue)
    assert "after step 1 of 3" in figure.axes[0].get_title()
    with pytest.raises(blotto.InputError, match="mixes of step 1"):
        plots.allocation_map(result.game, result.red, result.blue, step=2)


def test_check_counts_the_positions_and_warns_of_too_many(folder, capsys):
    count = 1 + sum(table.size for table in blotto.load_result("march.json").tables.lower)
    assert (
        main(["check", "march.yaml"]) == 0
        and f"up to {count:,} positions" in capsys.readouterr().out
    )
    (folder / "big.yaml").write_text(MARCH.replace("Camp: 3", "Camp: 3000"))
    assert main(["check", "big.yaml"]) == 0 and "What would fit" in capsys.readouterr().out


def texts(axes):
    return [text.get_text() for child in axes.child_axes for text in child.texts]


def test_a_strip_shows_the_play_that_simulate_draws_with_its_chances(folder):
    result = blotto.load_result("march.json")
    players = result.game, result.policy("red"), result.policy("blue")
    for seed in range(3):
        figure = plots.play_strip(*players, seed=seed)
        [payoff] = blotto.simulate(*players, runs=1, seed=seed).payoff
        shown = figure.axes[-1].get_title().rpartition(" ")[2].replace("\N{MINUS SIGN}", "-")
        assert len(figure.axes) == 5 and float(shown) == payoff and texts(figure.axes[0]) == []
        for words, mix in zip(texts(figure.axes[1]), (result.red, result.blue), strict=True):
            chances = [f"{100 * p:.2g} %, one of {len(mix)}" for p in mix.probabilities]
            assert words in (chances if len(mix) > 1 else ["for certain"])


def test_a_play_ends_at_the_first_lead_and_an_animation_has_each_step(folder):
    game = g2(objective="first_lead")
    figure = plots.play_strip(game, [[2, 1, 1]] * 3, [[1, 1, 1]] * 3)
    assert [axes.get_title() for axes in figure.axes] == ["Start", "Step 1 of 3: red has +1"]
    assert main(["plot", "march.json", "--show", "animation", "--seed", "1"]) == 0
    assert Image.open("march.gif").n_frames > 4
    with pytest.raises(blotto.InputError, match="see `plan_strip`"):
        plots.play_strip(g2(watched=False), [[2, 1, 1]] * 3, [[1, 1, 1]] * 3)

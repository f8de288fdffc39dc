"""The whole pipeline at small settings, in a scratch copy; and that nbval can fail."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import blotto_lab as blotto
from pipeline.settings import settings as settings_of

from reference import ROOT

pytestmark = pytest.mark.slow

SOURCES = [
    "blotto_check.py",
    "blotto_core",
    "blotto_lab",
    "pipeline",
    "notebooks",
    "data",
    "dvc.yaml",
    "params.yaml",
    "requirements.txt",
    ".dvcignore",
]


def copied(folder, names):
    for name in names:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy2)(ROOT / name, folder / name)
    return folder


def run(folder, *command):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    variables = os.environ | {
        "PATH": path,
        "PYTHONPATH": str(folder),
        "DVC_SITE_CACHE_DIR": str(folder / ".site"),
    }
    return subprocess.run(
        [sys.executable, "-m", *command], cwd=folder, env=variables, capture_output=True, text=True
    )


def repro(folder, *arguments):
    """Return the stages that ran."""
    done = run(folder, "dvc", "repro", *arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    return set(re.findall(r"Running stage '(.*)'", done.stdout))


def stale(folder):
    return set(json.loads(run(folder, "dvc", "status", "--json").stdout))


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    folder = copied(tmp_path_factory.mktemp("pipeline"), SOURCES)
    (folder / ".dvc").mkdir()
    (folder / ".dvc/config").write_text((ROOT / ".dvc/config").read_text() + "    no_scm = true\n")
    settings = settings_of(folder)
    for name, options in settings["games"].items():
        options.update(max_rounds=3, gap=4 if "g2_ratio" in name else 1)
    for options in settings["baselines"].values():
        options["draws"] = 2
    settings["random_starts"]["trials"] = 2
    (folder / "params.yaml").write_text(yaml.safe_dump(settings))
    repro(folder)
    return folder


@pytest.fixture
def workspace(scratch, tmp_path):
    """A copy of the finished pipeline, for tests that run stages again."""
    return shutil.copytree(scratch, tmp_path / "copy", ignore=shutil.ignore_patterns(".site"))


def stale_after(folder, name, change):
    before = (folder / name).read_text()
    (folder / name).write_text(change(before))
    assert (folder / name).read_text() != before
    try:
        return stale(folder)
    finally:
        (folder / name).write_text(before)


def test_it_writes_every_figure_and_a_second_run_does_nothing(scratch):
    for kind in ("png", "pdf"):
        assert {path.stem for path in scratch.glob(f"figures/*.{kind}")} == {
            path.stem for path in ROOT.glob("figures/*.png")
        }
    assert repro(scratch) == set()
    shown = run(scratch, "dvc", "metrics", "show").stdout
    assert all(word in shown for word in ("cyclic_g2", "value", "lower", "upper", "rounds"))


def test_every_stored_mix_lies_in_its_reachable_set(scratch):
    paths = [*scratch.glob("results/*.json"), *scratch.glob("results/random_starts/*.json")]
    assert len(paths) == 17
    for result in map(blotto.load_result, paths):
        assert result.lower <= result.value <= result.upper
        for side in ("red", "blue"):
            assert all(map(result.game.reach(side).contains, getattr(result, side).allocations))


@pytest.mark.parametrize(
    ("module", "stages"), [("plots/style", {"notebook"}), ("baselines", {"notebook", "baselines"})]
)
def test_a_change_above_the_solver_solves_nothing_again(workspace, module, stages):
    with open(workspace / f"blotto_lab/{module}.py", "a") as file:
        file.write("# changed\n")
    assert repro(workspace, "pins") == {"pins"}
    assert {re.split("[_@]", stage)[0] for stage in stale(workspace)} == stages


def test_a_change_to_a_reader_or_the_command_reaches_no_further_than_the_games(workspace):
    for module in ("io/maps/gml", "io/values", "cli/arguments"):
        with open(workspace / f"blotto_lab/{module}.py", "a") as file:
            file.write("# changed\n")
    assert "up to date" in run(workspace, "pipeline.stale").stdout
    assert repro(workspace) == {"pins", "scenarios"}


def test_a_reader_that_reads_other_games_does_not_go_unnoticed(workspace):
    with open(workspace / "blotto_lab/io/scenarios.py", "a") as file:
        file.write("right = game_from\n")
        file.write("game_from = lambda *a: (g := right(*a)).replace(weights=2 * g.weights)\n")
    done = run(workspace, "dvc", "repro", "scenarios")
    assert done.returncode and "does not read back as the game" in done.stderr


def test_a_fresh_clone_notices_a_stale_lock_and_loses_no_figure(workspace):
    shutil.rmtree(workspace / "results")
    for figure in workspace.glob("figures/*.pdf"):
        figure.unlink()
    assert run(workspace, "dvc", "repro", "--single-item", "notebook_07_threshold").returncode
    assert (workspace / "figures/fig10_threshold.png").exists()
    assert run(workspace, "pipeline.stale").returncode == 0
    for name in ("blotto_lab/plots/style.py", "tables/history/cyclic_g3.csv"):
        with open(workspace / name, "a") as file:
            file.write("# changed\n")
    lock = yaml.safe_load((workspace / "dvc.lock").read_text())
    lock["stages"]["solve@cyclic_g1"]["outs"][0]["md5"] = "solved again"
    (workspace / "dvc.lock").write_text(yaml.safe_dump(lock))
    done = run(workspace, "pipeline.stale")
    listed = set(re.findall(r"(?m)^(\S+): ", done.stdout))
    assert done.returncode == 1 and "solve@cyclic_g2" not in listed
    assert {"notebook_03_cyclic_dominance", "solve@cyclic_g3", "baselines@cyclic_g1"} <= listed


def test_a_change_to_a_prover_solves_every_game_again(workspace):
    with open(workspace / "blotto_lab/solvers/spatial_branch_and_bound/grid.py", "a") as file:
        file.write("# changed\n")
    assert repro(workspace, "pins") == {"pins"}
    assert {f"solve@{name}" for name in settings_of(workspace)["games"]} <= stale(workspace)


def test_a_setting_touches_only_its_own_solve(scratch):
    def change(text):
        settings = yaml.safe_load(text)
        settings["games"]["cyclic_g3"]["gap"] = 2
        return yaml.safe_dump(settings)

    assert stale_after(scratch, "params.yaml", change) == {"scenarios", "solve@cyclic_g3"}


def test_a_game_is_solved_again_when_a_file_that_it_reads_changes(workspace):
    inside, outside = workspace / "data/starts/red.csv", workspace.parent / "blue.csv"
    inside.parent.mkdir()
    inside.write_text("site,red\n1,0.7\n2,0.1\n3,0.2\n")
    outside.write_text("site,blue\n1,0.2\n2,0.2\n3,0.6\n")
    (workspace / "data/mine.yaml").write_text(
        "graph: {nodes: [1, 2, 3], edges: [[1, 2], [2, 3], [3, 1]]}\n"
        "threshold: 0.25\nred: starts/red.csv\nblue: ../../blue.csv\n"
    )
    params = workspace / "params.yaml"
    params.write_text(params.read_text().replace("games:\n", "games:\n  mine: {gap: 1e-5}\n"))

    def value():
        assert repro(workspace, "solve@mine", "solve@linear_g2") == {"scenarios", "solve@mine"}
        return json.loads((workspace / "tables/metrics/mine.json").read_text())["value"]

    assert value() == pytest.approx(-0.1, abs=1e-5)
    # Unopposed, red earns its robots divided by the threshold, up to 1 a site.
    outside.write_text("site,blue\n1,0.0\n2,0.0\n3,0.0\n")
    assert "scenarios" in stale(workspace)
    assert value() > 2
    inside.write_text("site,red\n1,0.1\n2,0.0\n3,0.0\n")
    assert value() == pytest.approx(0.4, abs=1e-5)


def test_a_rerun_records_no_run_time(workspace):
    """dvc.lock holds the hash of every output, so it shows a change to any of them."""
    before = (workspace / "dvc.lock").read_text()
    shutil.rmtree(workspace / "results/times")
    assert repro(workspace, "--force", "--single-item", "solve@linear_g2") == {"solve@linear_g2"}
    assert (workspace / "dvc.lock").read_text() == before
    assert json.loads((workspace / "results/times/linear_g2.json").read_text())["seconds"] > 0
    stages = yaml.safe_load(before)["stages"]
    timed = {name for name in stages if re.search("results/(times|notebooks)", str(stages[name]))}
    assert timed == {"notebook_07_threshold"}


def test_a_misspelt_notebook_parameter_fails(tmp_path):
    folder = copied(tmp_path, ["pipeline", "notebooks"])
    (folder / "params.yaml").write_text("notebooks: {03_cyclic_dominance: {treshold: 1}}")
    done = run(folder, "pipeline.notebook", "03_cyclic_dominance")
    assert done.returncode == 1 and "has no parameter 'treshold'" in done.stderr


def test_nbval_catches_a_wrong_payoff(tmp_path):
    folder = copied(tmp_path, ["blotto_core", "blotto_lab", "notebooks", "data", "pyproject.toml"])
    source = folder / "blotto_core/model/contests.py"
    right, wrong = "/ width, -1), 1)", "/ width, -1), 0.9)"
    assert right in source.read_text()
    source.write_text(source.read_text().replace(right, wrong))
    done = run(folder, "pytest", "notebooks/02_game_and_reach.ipynb")
    assert done.returncode == 1 and "payoff after:  -1.2" in done.stdout
    assert "2 failed" in done.stdout  # the cell for one type, and the cell for three

"""Sweeps on local processes, and on a real Dask scheduler with two workers."""

import os
import subprocess
import sys

import cloudpickle
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import blotto_lab as blotto
from blotto_lab.cli import main
from blotto_lab.runtime.workers import on_processes

import reference

pytestmark = pytest.mark.slow

SCENARIOS = [reference.ROOT / "data/linear_g2.yaml", reference.scenario("cyclic_g2")]
OPTIONS = {"vary": {"threshold": [0.5, -1, 1]}, "seeds": [0, 1], "gap": 0.3, "progress": False}


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    return folder, blotto.sweep(SCENARIOS, folder, workers=1, **OPTIONS)


def assert_same(table, other):
    pd.testing.assert_frame_equal(
        table.drop(columns="seconds"), other.drop(columns="seconds"), check_exact=True
    )


def test_a_failed_game_loses_no_other(local):
    folder, table = local
    assert table.status.tolist() == (["converged"] * 2 + ["failed"] * 2 + ["converged"] * 2) * 2
    assert set(table.error) == {"", "threshold must be greater than 0, not -1"}
    row = table.iloc[7]
    direct = reference.solve(SCENARIOS[1].replace(threshold=0.5), gap=0.3, seed=1)
    assert (row.lower, row.upper) == (direct.lower, direct.upper)
    assert blotto.load_result(folder / row.file).value == row.value
    assert len(pd.read_csv(folder / "sweep.csv")) == 12


def test_a_rerun_solves_only_what_is_missing_or_damaged(local):
    folder, table = local
    (folder / table.file[0]).unlink()
    (folder / table.file[1]).write_text("{")
    again = blotto.sweep(SCENARIOS, folder, **OPTIONS)
    assert_same(again, table)
    assert (again.seconds != table.seconds)[table.file != ""].tolist() == [True] * 2 + [False] * 6


def test_results_do_not_depend_on_the_workers(local, tmp_path):
    assert_same(blotto.sweep(SCENARIOS, tmp_path, workers=3, **OPTIONS), local[1])


def test_the_same_call_runs_on_a_dask_cluster(local, tmp_path):
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        assert_same(blotto.sweep(SCENARIOS, tmp_path / "a", cluster=client, **OPTIONS), local[1])
        address = cluster.scheduler_address
        assert_same(blotto.sweep(SCENARIOS, tmp_path / "b", cluster=address, **OPTIONS), local[1])
        counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert sum(counts.values()) == 16 and min(counts.values()) > 0


def test_the_scheduler_gets_nothing_that_needs_this_package(tmp_path):
    """A scheduler unpickles each task. Here it must do so in a Python that lacks the package."""

    class Recording(Client):
        def submit(self, *call, **options):
            (tmp_path / "task").write_bytes(cloudpickle.dumps(call))
            return super().submit(*call, **options)

    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **settings) as cluster, Recording(cluster) as client:
        table = blotto.sweep(SCENARIOS[0], tmp_path, cluster=client, progress=False)
    assert table.status.tolist() == ["converged"]
    code = "import pickle, sys; sys.modules['blotto_core'] = None; pickle.load(open('task', 'rb'))"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_a_worker_that_dies_fails_only_its_own_task():
    def work(number):
        return os._exit(1) if number == 2 else 6 // number

    outcomes = dict(on_processes(work, {str(n): (n,) for n in (1, 2, 0, 3)}, 1))
    assert (outcomes["1"], outcomes["3"]) == (6, 2)
    assert isinstance(outcomes["0"], ZeroDivisionError) and isinstance(outcomes["2"], Exception)


def test_the_command(tmp_path, capsys):
    arguments = ["sweep", str(SCENARIOS[0]), "--out", str(tmp_path), "--gap", "0.01"]
    assert main([*arguments, "--vary", "threshold=1/2,1", "--vary", "strengths=[1,1,1]"]) == 0
    assert pd.read_csv(tmp_path / "sweep.csv").threshold.tolist() == [0.5, 1]
    rows = capsys.readouterr().out.splitlines()[1:]
    for row, stored in zip(rows, pd.read_csv(tmp_path / "sweep.csv").itertuples(), strict=True):
        lower, upper = map(float, row.split()[-5:-3])
        assert stored.lower - 1e-6 < lower <= stored.lower < stored.upper <= upper
    assert main([*arguments, "--vary", "ratios=3"]) == 1
    assert "linear robots have no ratios" in capsys.readouterr().err


def classic(robots, sites=5):
    return blotto.Game({"complete": sites}, robots, 9, threshold=2)


def test_a_function_builds_the_games_and_each_starts_from_an_earlier_one(tmp_path):
    vary = {"robots": [8, 9, -1, 10, 11]}
    table = blotto.sweep(classic, tmp_path / "warm", vary=vary, gap=0.05, workers=2)
    cold = blotto.sweep(classic, tmp_path / "cold", vary=vary, gap=0.05, cold=True)
    assert set(table.scenario) == {"classic"} and table.file.tolist() == cold.file.tolist()
    assert table.status.tolist() == ["converged"] * 2 + ["failed"] + ["converged"] * 2
    for row, parent in ((1, 0), (3, 0), (4, 3)):
        similar = blotto.load_result(tmp_path / "warm" / table.file[parent])
        game = classic(table.robots[row])
        warm = reference.solve(game, gap=0.05, start_from=similar)
        assert (table.lower[row], table.rounds[row]) == (warm.lower, len(warm.history))
        assert cold.rounds[row] == len(reference.solve(game, gap=0.05).history)
    assert not table.rounds.equals(cold.rounds)


@pytest.mark.parametrize(
    ("vary", "message"),
    [({"fleet": [1]}, "does not fit classic"), ({"robots": [1], "gap": [1]}, "a column gap")],
)
def test_the_varied_keys_must_fit_the_function(vary, message, tmp_path):
    with pytest.raises(blotto.InputError, match=message):
        blotto.sweep(classic, tmp_path, vary=vary)

"""`blotto_core` solves the paper's games with the rest of the distribution unimportable."""

import json
import signal
import subprocess
import sys

import pytest

import reference

pytestmark = pytest.mark.slow

ALONE = """
import itertools, json, sys
for name in ("blotto_lab", "numba", "llvmlite", "matplotlib", "pandas", "yaml", "tqdm"):
    sys.modules[name] = None
import networkx as nx
import blotto_core as blotto
ring = nx.DiGraph([(1, 2), (2, 3), (3, 1)])
game = blotto.Game(ring, [0.7, 0.1, 0.2], [0.2, 0.2, 0.6], threshold=0.25)
cyclic = blotto.Game(
    ring,
    [[0.7, 0.1, 0.2], [0.4, 0.4, 0.2], [0.3, 0.1, 0.6]],
    [[0.2, 0.2, 0.6], [0.35, 0.15, 0.5], [0.4, 0.2, 0.4]],
    threshold=0.25,
    robots=blotto.Cyclic(),
)
def say(results):
    print(json.dumps([[each.status, each.lower, each.upper] for each in results]), flush=True)
"""


def alone(code):
    done = subprocess.run([sys.executable, "-c", ALONE + code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("solver", ["highs", "gurobi", "glpk"])
def test_the_one_type_game_on_g2_is_solved(solver):
    rounds = alone(f"say(blotto.double_oracle(game, gap=1e-4, solver={solver!r}))")
    status, lower, upper = rounds[-1]
    assert status == "converged" and upper - lower <= 1e-4
    assert all(lower <= -0.1 <= upper for _, lower, upper in rounds)


def test_the_cyclic_game_runs_rounds_whose_bounds_hold():
    rounds = alone("say(itertools.islice(blotto.double_oracle(cyclic), 4))")
    proved = json.loads((reference.ROOT / "tables/metrics/cyclic_g2.json").read_text())
    assert [status for status, *_ in rounds] == ["running"] * 4
    assert all(lower <= proved["upper"] and proved["lower"] <= upper for _, lower, upper in rounds)
    assert min(upper - lower for _, lower, upper in rounds) < 6  # which takes no work


def test_other_rules_of_one_step_need_no_more():
    code = """
classic = blotto.Game({"complete": 3}, 6, 5)
limited = game.replace(limits={"red": {"least": {2: 0.6}}})
reach = limited.reach("red")
assert reach.contains([0.2, 0.6, 0.2]) and not reach.contains(game.red)
say([[*blotto.double_oracle(each)][-1] for each in (classic, limited)])
"""
    for (status, lower, upper), value in zip(alone(code), (4 / 9, -0.6), strict=True):
        assert status == "converged" and lower <= value <= upper


@pytest.mark.parametrize("code", ["blotto.solve", "game.replace(steps=2)"])
def test_what_goes_beyond_the_paper_says_what_it_needs(code):
    done = subprocess.run([sys.executable, "-c", ALONE + code], capture_output=True, text=True)
    assert "goes beyond the paper, so it needs blotto_lab" in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="this is Unix's signal")
def test_ctrl_c_stops_a_milp_that_would_take_hours():
    code = """
import highspy, signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
run = highspy.Highs.run
def announced(highs):
    if highs.getNumCol() > 1000:
        print("solving", flush=True)
    return run(highs)
highspy.Highs.run = announced
import numpy as np
known = [blotto.Mix(cyclic.reach(side).sample(60)) for side in ("red", "blue")]
import importlib
module = importlib.import_module("blotto_core.double_oracle")
module.equilibrium = lambda matrix, stop: [np.full(n, 1 / n) for n in matrix.shape]
next(blotto.double_oracle(cyclic, initial=known))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", ALONE + code], **pipes) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=120)[1].endswith("KeyboardInterrupt\n")
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="this is Unix's signal")
def test_ctrl_c_is_noticed_if_the_system_hands_it_to_a_solvers_thread():
    code = """
import signal, threading, time
from blotto_core.milp.stopping import StopSignal
signal.signal(signal.SIGINT, signal.default_int_handler)
stop = StopSignal()
def solve(side):
    time.sleep(0.5)  # until the main thread waits
    signal.pthread_kill(threading.get_ident(), signal.SIGINT)
    for _ in range(300):
        stop.check()
        time.sleep(0.1)
    print("ran to the end")
stop.on_threads(solve, ["red"])
"""
    done = subprocess.run([sys.executable, "-c", ALONE + code], capture_output=True, text=True)
    assert not done.stdout and done.stderr.endswith("KeyboardInterrupt\n")

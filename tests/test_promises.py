"""Programs written for a release keep working, and what it stored opens whole."""

import json
import re
import shutil
import zlib
from base64 import b64decode

import pytest

import blotto_check
import blotto_core as blotto
from blotto_lab.io.results import document_of
from blotto_lab.io.writing import scenario_of

import reference
from released import record

RELEASES = {path.name: path for path in sorted(reference.ROOT.glob("tests/released/*.*/"))}
RELEASES = {name: path for name, path in RELEASES.items() if path.is_dir()}


def distinct(files):
    """Of results that differ only in their run times, keep the first."""
    found = {}
    for file in files:
        timeless = re.sub(r'seconds": [^,}]+', "", file.read_text())
        found.setdefault(timeless, file)
    return {f"{file.parent.name}/{file.name}": file for file in found.values()}


RESULTS = distinct(file for folder in RELEASES.values() for file in sorted(folder.glob("*.json")))


def broken(before, now):
    """List the released names that are gone, or that no longer take every call that they did."""

    def eased(parameter, new):
        """A required argument may get a default. `whole` is None where it was False."""
        name, kind, default = parameter
        if parameter == ["whole", "KEYWORD_ONLY", "False"]:
            return [name, kind, "None"] in new
        return default is None and [name, kind] in [each[:2] for each in new]

    def still_takes(old, new):
        ordered = [[p[:2] for p in each if p[1] != "KEYWORD_ONLY"] for each in (old, new)]
        added = [parameter for parameter in new if parameter not in old]
        kept = all(p in new or eased(p, new) for p in old)
        same_order = ordered[1][: len(ordered[0])] == ordered[0]
        return kept and same_order and all(default is not None for *_, default in added)

    return [name for name in before if name not in now or not still_takes(before[name], now[name])]


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_argument_and_flag_of_a_release_is_still_there(release):
    lines = (RELEASES[release] / "interface.txt").read_text().splitlines()
    before = json.loads("{" + ",".join(lines) + "}")
    assert len(before) > 150 and broken(before, record.interface()) == []


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda a, b=1, c=2, *, d=3, e=4: 0, False),
        (lambda a=0, b=1, *, d=3: 0, False),
        (lambda b, a=1, *, d=3: 0, True),
        (lambda a, c=2, b=1, *, d=3: 0, True),
        (lambda a, b=2, *, d=3: 0, True),
        (lambda a, b=1: 0, True),
        (lambda a, *, b=1, d=3: 0, True),
        (lambda a, b=1, *, d=3, e: 0, True),
    ],
)
def test_that_check_sees_a_break(changed, breaks):
    before = {"f": record.parameters(lambda a, b=1, *, d=3: 0)}
    assert broken(before, {"f": record.parameters(changed)}) == ["f"] * breaks
    assert broken(before, {}) == ["f"]


@pytest.mark.parametrize("name", sorted(RESULTS))
def test_a_stored_result_opens_whole_and_verifies(name):
    stored, result = json.loads(RESULTS[name].read_text()), blotto.load_result(RESULTS[name])
    again = document_of(result)
    for document in (stored, again):  # zlib's libraries differ in how they pack the same numbers
        for table in document.get("tables", {}).get("steps", []):
            table |= {key: zlib.decompress(b64decode(table[key])) for key in ("lower", "width")}
    assert [key for key in stored if again[key] != stored[key]] == []
    assert blotto.verify(result).faults == ()


@pytest.mark.parametrize("path", sorted(reference.ROOT.glob("tests/released/*/certificates/*")))
def test_a_stored_certificate_still_proves_its_claim(path):
    assert json.loads(path.read_text())["claim"] and blotto_check.main([str(path)]) == 0


@pytest.mark.parametrize("release", RELEASES)
def test_a_checkpoint_resumes_and_a_sweep_finds_its_results(release, tmp_path):
    folder = shutil.copytree(RELEASES[release], tmp_path / "copy")
    game, left = (
        blotto.load_scenario(folder / "ring.yaml"),
        blotto.load_result(folder / "checkpoint.json"),
    )
    assert scenario_of(game) == scenario_of(record.ring())
    if (folder / "town.yaml").exists():
        town = blotto.load_result(folder / "town.json").game
        assert scenario_of(blotto.load_scenario(folder / "town.yaml")) == scenario_of(town)
    resumed = reference.solve(game, resume=left)
    assert resumed.status == "converged" and resumed.history[: len(left.history)] == left.history
    before = {path: path.read_bytes() for path in folder.glob("sweep/*.json")}
    table = blotto.sweep(folder / "ring.yaml", folder / "sweep", vary={"threshold": [1, 2]})
    assert list(table.status) == ["converged"] * 2
    assert before == {path: path.read_bytes() for path in folder.glob("sweep/*.json")}


@pytest.mark.parametrize(
    "path", sorted(reference.ROOT.glob("tests/released/*/watched_checkpoint.json"))
)
def test_a_watched_checkpoint_resumes_and_its_policies_earn_its_bounds(path):
    left = blotto.load_result(path)
    assert blotto.worst_case(left.game, "red", left.policy("red")).value >= left.lower
    assert blotto.worst_case(left.game, "blue", left.policy("blue")).value <= left.upper
    resumed = reference.solve(left.game, resume=left)
    assert left.gap > 1e-6 > resumed.gap and resumed.history[: len(left.history)] == left.history


def test_robots_on_a_graph_are_divisible_by_default_and_a_threshold_is_asked_for():
    graph = record.ring().graph
    assert blotto.Game(graph, [1, 0, 0], [0, 1, 0], threshold=1).whole is False
    with pytest.raises(blotto.InputError, match="lacks the key 'threshold'"):
        blotto.Game(graph, [1, 0, 0], [0, 1, 0])


def test_a_game_whose_threshold_is_set_is_solved_as_it_is_stored():
    game = record.ring()
    game.threshold = 4.0
    assert reference.solve(game).value == reference.solve(game.replace()).value

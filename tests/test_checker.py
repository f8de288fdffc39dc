"""`blotto_check.py` stands alone, refuses what it must, and needs every one of its checks."""

import ast
import collections
import copy
import json
import random
import re
import shutil
import subprocess
import sys
import types
from fractions import Fraction

import exactly
import faulty_certificates as faulty
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from tampering import check, check_document, edited, paths

import blotto_check

from reference import ROOT

SOURCE = (ROOT / "blotto_check.py").read_text(encoding="utf-8")
MOST_LINES = 725  # an hour's reading


def test_it_is_short_and_has_neither_dependencies_nor_floats():
    nodes = list(ast.walk(ast.parse(SOURCE)))
    imported = {a.name for n in nodes if isinstance(n, ast.Import) for a in n.names}
    imported |= {n.module for n in nodes if isinstance(n, ast.ImportFrom)}
    assert {name.partition(".")[0] for name in imported} <= sys.stdlib_module_names
    assert [n for n in nodes if isinstance(getattr(n, "value", None), float)] == []
    assert "float" not in {n.id for n in nodes if isinstance(n, ast.Name)}
    assert len(SOURCE.splitlines()) <= MOST_LINES


def test_a_copy_runs_anywhere_without_any_package(tmp_path):
    shutil.copy(ROOT / "blotto_check.py", tmp_path)
    command = [sys.executable, "-E", "-S", "-m", "blotto_check"]
    for status, document in enumerate([faulty.TREE, edited(faulty.TREE, {"claim": [2, 2]}), []]):
        (tmp_path / "c.json").write_text(json.dumps(document))
        done = subprocess.run([*command, "c.json"], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status and "Traceback" not in done.stderr
        assert done.stdout.partition("\n")[0].endswith("[1, 2]") == (status == 0)
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 2


@pytest.mark.parametrize("name", faulty.VALID)
def test_a_certificate_written_from_the_page_proves_its_interval(name, tmp_path):
    document, interval = faulty.VALID[name]
    status, output = check_document(document, tmp_path)
    lower, upper = exactly.interval(output)
    assert status == 0 and output.partition("\n")[0].endswith(interval)
    assert lower <= exactly.Printed(output).value() <= upper
    assert {type(bound) for bound in blotto_check.proved(document)[1:]} == {Fraction}


def test_the_example_on_the_page_prints_what_the_page_says(tmp_path):
    page = (ROOT / "docs/certificates.md").read_text(encoding="utf-8")
    [document] = re.findall(r"(?s)```json\n(.*?)```", page)
    status, output = check_document(document.encode(), tmp_path)
    assert status == 0 and f"`{output.splitlines()[0]}`" in page


def test_decimals_are_read_exactly(tmp_path):
    """In floating point, three times 0.1 is more than 0.3."""
    changes = {"game.contest": "majority", "game.robots.linear": [0.1], "game.weights": [1, 0]}
    changes |= {"game.head_starts": [-0.3, 0], "game.red.starts.0.0.0": 3}
    tied = edited(faulty.LISTED, changes | {"lower.mix.0.flow": [[1, 0, 3]]})
    assert exactly.interval(check_document(tied, tmp_path)[1]) == [-1, 0]


@pytest.mark.parametrize(
    ("whole", "spacing", "cells"), [(False, 10, 8), (False, 25, 5), (True, 3, 4)]
)
def test_a_grid_allows_for_all_that_rounding_up_can_add(whole, spacing, cells, tmp_path):
    """Six robots on three sites, each of which pays a hundredth a robot. (0.1, 0.1, 5.8) fills
    eight cells of 1, (0.1, 2.6, 3.3) five of 2.5, and (1, 1, 4) four of 3."""
    changes = {"game.contest": {"thresholds": [100] * 3}, "game.whole": whole, "unit": "1e-6"}
    changes |= {"upper.reasons.0.grid": [spacing], "lower.reasons.0": {"grid": [1]}}
    parts = 1 if whole else 10
    changes |= {"denominator": parts, "lower.mix.0.flow.0.2": 6 * parts}
    document = edited(faulty.on_sites(faulty.GRID, 3, 1, 6), changes)
    _, upper = exactly.interval(check_document(document, tmp_path)[1])
    assert upper == Fraction(cells * spacing, 100 * parts)


def test_the_interval_is_rounded_outwards(tmp_path):
    thirds = edited(faulty.LISTED, {"game.weights": ["1/3", "2/3"], "unit": "1/3"})
    assert "[0.333333333333, 0.666666666667]\n" in check_document(thirds, tmp_path)[1]
    assert blotto_check.outwards(Fraction(-2, 3), Fraction(-1, 3 * 10**20)) == [
        "-0.666666666667",
        "-0.00000000000000000000333333333333",
    ]


def test_a_name_cannot_forge_a_line(tmp_path):
    forged = edited(faulty.LISTED, {"game.sites.0": "a\nweights: [5, 5]\x1b[2J\ud800"})
    status, output = check_document(forged, tmp_path)
    assert status == 0 and output.isascii() and output.count("\nweights: ") == 1


def spelt_out(path):
    return "file." + re.sub(r"\.(\d+)", r"[\1]", path) + " must"


REFUSALS = [
    *((edited(base, changes), 1, said) for base, changes, said in faulty.UNPROVED),
    *((edited(base, {path: new}), 2, spelt_out(path)) for base, path, new in faulty.MISPLACED),
    *((edited(base, changes), 2, said) for base, changes, said in faulty.UNFIT),
    (b"", 2, "cannot be read as JSON"),
    (b"\xff\xfe\xfd", 2, "cannot be read as JSON"),
    (json.dumps(faulty.LISTED).encode()[:-9], 2, "cannot be read as JSON"),
    (json.dumps(faulty.LISTED).replace('"0.001"', "1e9999").encode(), 2, "unit must be a decimal"),
    (b"1" * 100_000, 2, "cannot be read as JSON"),
    (b"[" * 100_000, 2, "too deep"),
    (b'{"unit": 1, ' + json.dumps(faulty.LISTED).encode()[1:], 2, "each key once"),
]


def refuses(checker, folder, document, status, said):
    ended, output = check_document(document, folder, checker)
    return ended == status and said in output and "lies in" not in output


@pytest.mark.parametrize("refusal", REFUSALS, ids=[said for *_, said in REFUSALS])
def test_a_fault_is_refused_by_name(refusal, tmp_path):
    assert refuses(blotto_check, tmp_path, *refusal), check_document(refusal[0], tmp_path)


def test_a_file_that_cannot_be_opened_is_bad(tmp_path):
    assert check(tmp_path / "missing.json")[0] == check(tmp_path)[0] == 2


@pytest.mark.slow
@pytest.mark.parametrize("blamed", faulty.HUGE)
def test_a_huge_task_is_refused_before_it_begins(blamed, tmp_path):
    assert refuses(blotto_check, tmp_path, faulty.HUGE[blamed](), 2, blamed)


def keeps_to_its_limits(checker, folder):
    """Tell whether all work is charged for, and any excess in work or size is refused."""
    for what, most in (("bytes", len(json.dumps(faulty.LISTED)) - 1), ("values", 50)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(checker, f"MOST_{what.upper()}", most)
            if not refuses(checker, folder, faulty.LISTED, 2, f" {most} {what}"):
                return False
    for document, expected in faulty.CHARGES:
        charges = []
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(checker.ExactGame, "spend", lambda _, *both, to=charges: to.append(both))
            checker.proved(document)
        counts = collections.Counter(what.removeprefix("its ") for _, what in charges)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(checker, "MOST_WORK", sum(work for work, _ in charges) - 1)
            if counts != collections.Counter(expected):
                return False
            if not refuses(checker, folder, document, 2, "too large"):
                return False
    return True


def test_all_work_is_charged_for(tmp_path):
    assert keeps_to_its_limits(blotto_check, tmp_path)


def loosened(node):
    """Yield versions of a node of the syntax tree that each lack one check."""
    call = node.value if isinstance(node, ast.Expr) else None
    name = ast.unparse(call.func).rpartition(".")[2] if isinstance(call, ast.Call) else ""
    guards = ("prove", "must", "spend", "afford", "choice", "common_denominator")
    if isinstance(node, ast.Raise) or name in guards:
        yield ast.Pass()
    if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)):
        return
    if node.func.attr == "having":
        yield node.func.value
    anything = {
        "integer": ["ANY"],
        "integers": ["ANY"] * len(node.args),
        "items": ["NATURAL"],
        "number": ["SIGNED"],
        "numbers": ["NATURAL", "SIGNED"],
    }.get(node.func.attr, [])
    for number, loose in enumerate(anything):
        given = ast.unparse(node.args[number]) if number < len(node.args) else ""
        if loose not in given and (given or node.func.attr == "numbers"):
            changed = copy.deepcopy(node)
            count = len(given.split("] * ")) > 1 and given.split("] * ")[1]
            text = f"f(*[ANY] * {count})" if count else "f(*[ANY] * 3)" if given[:1] == "*" else ""
            argument = ast.parse(text or f"f({loose})").body[0].value.args[0]
            changed.args[number : number + 1] = [argument]
            yield changed


MUTANTS = [
    (number, other)
    for number, node in enumerate(ast.walk(ast.parse(SOURCE)))
    for other in loosened(node)
]


def mutant(number, other):
    tree = ast.parse(SOURCE)
    target = list(ast.walk(tree))[number]

    class Swap(ast.NodeTransformer):
        def visit(self, node):
            return copy.deepcopy(other) if node is target else self.generic_visit(node)

    module = types.ModuleType("mutant")
    exec(ast.unparse(ast.fix_missing_locations(Swap().visit(tree))), vars(module))
    return module, f"line {target.lineno}: {ast.unparse(target)[:100]}"


def passes_the_tests(checker, folder):
    try:
        refused = all(refuses(checker, folder, *refusal) for refusal in REFUSALS)
        return refused and keeps_to_its_limits(checker, folder)
    except Exception:
        return False


@pytest.mark.slow
@pytest.mark.parametrize("which", range(len(MUTANTS)))
def test_taking_out_any_one_check_fails_a_test(which, tmp_path):
    checker, where = mutant(*MUTANTS[which])
    assert check_document(faulty.LISTED, tmp_path, checker)[0] == 0, "it is broken, not loosened"
    assert not passes_the_tests(checker, tmp_path), where


def test_the_checker_itself_passes_those_tests(tmp_path):
    number, _ = MUTANTS[0]
    unchanged, _ = mutant(number, list(ast.walk(ast.parse(SOURCE)))[number])
    assert passes_the_tests(unchanged, tmp_path) and len(MUTANTS) > 100


WORDS = st.sampled_from(["listing", "tree", "grid", "curve", "1/3", "-0", "1e99", "1e-99", "٣"])
NUMBERS = st.integers(-3, 3) | st.integers() | st.sampled_from([10**18, 10**99, 10**400])
JUNK = st.recursive(
    st.none() | st.booleans() | NUMBERS | st.floats() | st.text() | WORDS,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=6,
)
DOCUMENTS = [document for document, _ in faulty.VALID.values()]


def ends_well(document, folder):
    """Under a low limit on work, so that no large but lawful game holds up the tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blotto_check, "MOST_WORK", 10**7)
        status, output = check_document(document, folder)
    return output.startswith(("proved: ", "not proved: ", "bad file: ")[status])


@pytest.mark.slow
@settings(max_examples=1500, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(DOCUMENTS), st.randoms(use_true_random=False), JUNK)
def test_no_value_in_any_place_crashes_it(tmp_path, document, rng, junk):
    path = ".".join(map(str, rng.choice(list(paths(document)))))
    assert ends_well(edited(document, {path: junk}), tmp_path)


@pytest.mark.slow
def test_no_damage_to_the_bytes_crashes_it(tmp_path):
    rng = random.Random(0)
    for _ in range(5000):
        data = bytearray(json.dumps(rng.choice(DOCUMENTS)).encode())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            junk = rng.choices(b'0123456789-.e/"[]{},: \x00\xff', k=rng.randint(0, 2))
            data[at : at + rng.randint(0, 2)] = junk
        assert ends_well(bytes(data), tmp_path)

"""The examples in the README and docs/ run as written, and their links lead somewhere."""

import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import blotto_check
import blotto_lab as blotto
from benchmarks import report
from blotto_core import formulations
from blotto_lab import baselines, plots
from blotto_lab.cli import main

from reference import ROOT

pytestmark = pytest.mark.slow

PAGES = {page.name: page for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        "api.md",
        "certificates.md",
        "files.md",
        "maps.md",
        "match.md",
        "planning.md",
        "rules.md",
        "steps-and-secrets.md",
        "sweeps.md",
        "tables.md",
        "watched.md",
        "your-game.md",
    ],
)
def test_examples(name, tmp_path, monkeypatch):
    """A block that begins `# file: NAME` is written; lines after `$` and `>>>` are run."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "data", "data")
    names, ran = {}, 0
    for kind, block in re.findall(
        r"(?ms)^```(\w+)\n(.*?)^```", PAGES[name].read_text(encoding="utf-8")
    ):
        if file := re.match(r"# file: (\S+)\n", block):
            Path(file[1]).write_text(block[file.end() :], encoding="utf-8")
        for line in re.findall(r"(?m)^\$ blotto (.*)", block):
            assert main(shlex.split(line, comments=True)) == (3 if "# exits 3" in line else 0), line
            ran += 1
        for path in re.findall(r"(?m)^\$ python -m blotto_check (.*)", block):
            assert blotto_check.main([path]) == 0
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, name, name, 0)
            outcome = doctest.DocTestRunner().run(test, clear_globs=False)
            assert outcome.failed == 0
            names, ran = test.globs, ran + outcome.attempted
    assert ran > 0


@pytest.mark.parametrize("name", PAGES)
def test_links(name):
    for path, anchor in re.findall(
        r"\]\(([^)#:]*)#?([^):]*)\)", PAGES[name].read_text(encoding="utf-8")
    ):
        target = PAGES[name].parent / path if path else PAGES[name]
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_public_name_is_documented():
    text = PAGES["api.md"].read_text(encoding="utf-8")
    public = [*blotto.__all__, *plots.__all__, *baselines.__all__, *formulations.__all__]
    assert [name for name in public if not re.search(rf"`{name}\b", text)] == []


def test_the_benchmark_page_has_the_measured_figures():
    measured = json.loads((ROOT / "benchmarks/measured.json").read_text())
    page = PAGES["benchmarks.md"].read_text(encoding="utf-8")
    assert [name for name, text in report.sections(measured).items() if text not in page] == []

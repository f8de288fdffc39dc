"""The notebooks' links lead somewhere, and what they store is fit to share."""

import itertools
import json
import re

import pytest

from reference import ROOT

NOTEBOOKS = {path.name: path for path in sorted(ROOT.glob("notebooks/*.ipynb"))}


def cells(name):
    return json.loads(NOTEBOOKS[name].read_text(encoding="utf-8"))["cells"]


def links(name):
    prose = ["".join(cell["source"]) for cell in cells(name) if cell["cell_type"] == "markdown"]
    return re.findall(r"\]\(([^)#]*)#?([^)]*)\)", "\n".join(prose))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_links_lead_somewhere_in_jupyterlab(name):
    """Unlike GitHub, JupyterLab keeps a heading's capitals and punctuation in its anchor."""
    for path, anchor in links(name):
        target = (ROOT / "notebooks" / path).resolve()
        assert target.is_file() and target.is_relative_to(ROOT.resolve()), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [each.replace("`", "").replace(" ", "-") for each in headings]


@pytest.mark.parametrize(("name", "following"), list(itertools.pairwise([*NOTEBOOKS, None])))
def test_each_notebook_leads_to_the_docs_and_to_the_next(name, following):
    paths = [path for path, _ in links(name)]
    assert any(path.startswith("../docs/") for path in paths)
    assert following is None or paths[-1] == following


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_widget_bar_warning_or_time_stamp_is_stored(name):
    assert "application/vnd.jupyter.widget" not in NOTEBOOKS[name].read_text(encoding="utf-8")
    for cell in cells(name):
        assert set(cell["metadata"]) <= {"tags"}
        for output in cell.get("outputs", []):
            assert output.get("data") or output.get("name") == "stdout"

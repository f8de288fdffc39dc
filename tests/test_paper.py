"""The committed numbers behind the figures and the findings."""

import json

import pandas as pd
import pytest
import yaml

from pipeline import findings

from reference import ROOT

SETTINGS = yaml.safe_load((ROOT / "params.yaml").read_text())


def metrics(name):
    return json.loads((ROOT / "metrics" / f"{name}.json").read_text())


@pytest.mark.parametrize("name", SETTINGS["games"])
def test_the_bounds_enclose_the_value_in_every_round(name):
    game, history = metrics(name), pd.read_csv(ROOT / "tables/history" / f"{name}.csv")
    assert game["lower"] <= game["value"] <= game["upper"] and game["rounds"] == len(history)
    assert (history.lower <= game["value"]).all() and (history.upper >= game["value"]).all()
    met = game["upper"] - game["lower"] <= SETTINGS["games"][name]["gap"]
    assert game["status"] == ("converged" if met else "round_limit")


@pytest.mark.parametrize("name", [name for name in SETTINGS["games"] if "g1" in name])
def test_the_complete_graphs_interval_contains_zero(name):
    assert metrics(name)["lower"] <= 0 <= metrics(name)["upper"]


@pytest.mark.parametrize("name", SETTINGS["baselines"])
def test_baselines_fall_on_the_right_side_to_within_the_gap(name):
    table = pd.read_csv(ROOT / "tables/baselines" / f"{name}.csv")
    first, second = table.query("scheme == 1"), table.query("scheme == 2")
    assert (first[["least", "kept_least"]].min(axis=1) >= first.lower - 1e-8).all()
    assert (second[["most", "kept_most"]].max(axis=1) <= second.upper + 1e-8).all()
    assert len(table) == 12 * table.game.nunique() and (table.exact == ("cyclic" not in name)).all()
    assert set(table.draws) == {1, SETTINGS["baselines"][name]["draws"]}


def test_the_findings_page_has_the_metrics_numbers():
    assert (ROOT / "docs/findings.md").read_text(encoding="utf-8") == findings.page(ROOT)


def test_the_verdicts_follow_from_the_metrics():
    assert metrics("cyclic_g2")["lower"] > 0 > metrics("cyclic_g3")["upper"]
    assert metrics("cyclic_g2_ratio_500")["lower"] < 0 < metrics("cyclic_g2_ratio_500")["upper"]
    assert metrics("homogeneous_g2")["status"] == "converged"
    assert "WRONG" not in findings.page(ROOT) and "possible" not in findings.page(ROOT)


def test_all_twelve_figures_are_there():
    assert sorted(path.name[3:5] for path in ROOT.glob("figures/fig*.png")) == [
        f"{n:02}" for n in range(1, 13)
    ]

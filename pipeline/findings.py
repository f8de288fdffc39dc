"""Fill the findings page with the metrics and tables: `python -m pipeline.findings`."""

import json
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import pandas as pd

from blotto_core.model.result import interval
from blotto_lab.io.scenarios import load_scenario
from blotto_lab.io.text import write_atomically

from . import verdicts as judge
from .verdicts import Facts, Verdict

_FIG_9 = -0.53
_FALLING_THRESHOLDS = ("cyclic_g1_c3_4", "cyclic_g1_c1_2", "cyclic_g1", "cyclic_g1_c1_16")
_TYPES_ALONE = ("homogeneous_g2", "reading_type_2_alone", "reading_type_3_alone")

_AS_FIG_9 = {
    Verdict.HOLDS: "confirmed",
    Verdict.DIFFERS: "ruled out",
    Verdict.UNDECIDED: "possible",
}
_SIDE = {
    Verdict.HOLDS: "all beyond the proved interval",
    Verdict.DIFFERS: "some on the wrong side of the proved interval",
    Verdict.UNDECIDED: "some inside the proved interval, and none on its wrong side",
}


def evidence(root: Path) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """Read each game's metrics and certified interval, and the tables of baselines."""
    metrics = (root / "tables/metrics").glob("*.json")
    games = {path.stem: json.loads(path.read_text()) for path in metrics}
    del games["random_starts"]
    for name in (*_FALLING_THRESHOLDS, "cyclic_g2", "cyclic_g3", "cyclic_g2_ratio_500"):
        games[name]["symmetric"] = judge.is_symmetric(load_scenario(root / f"data/{name}.yaml"))
    for path in (root / "certificates").glob("*.json"):
        games[path.stem]["certified"] = json.loads(path.read_text())["claim"]
    tables = {path.stem: pd.read_csv(path) for path in (root / "tables/baselines").glob("*.csv")}
    return games, tables


def claims(games: Mapping[str, Facts], tables: Mapping[str, pd.DataFrame]) -> dict[str, Verdict]:
    """Return each computed verdict, under the name by which the template and summary know it."""
    thresholds = [games[name] for name in _FALLING_THRESHOLDS]

    def unfair(name: str) -> Verdict:
        return judge.opposite(judge.is_fair(games[name]))

    return {
        "the iterations in Fig. 6": judge.converges_within(games["homogeneous_g2"], 20),
        "the baselines in Fig. 7": judge.spoiling_helps(tables["random_starts"]),
        "the baselines of linear robots": judge.spoiling_helps(tables["linear_g2"]),
        "the value in Fig. 9": judge.is_worth(games["cyclic_g2"], _FIG_9),
        "the iterations in Fig. 9": judge.converges_within(games["cyclic_g2"], 40),
        "the value for C = 3/4 in Fig. 10": unfair("cyclic_g1_c3_4"),
        "the other values in Fig. 10": judge.all_of(map(judge.is_fair, thresholds[1:])),
        "the effort in Fig. 10": judge.each_takes_longer(thresholds),
        "the value in Fig. 11a": judge.is_fair(games["cyclic_g1"]),
        "the baselines in Fig. 11a": judge.spoiling_helps(tables["cyclic_g1"]),
        "the value in Fig. 11b": unfair("cyclic_g2"),
        "the baselines in Fig. 11b": judge.spoiling_helps(tables["cyclic_g2"]),
        "the value in Fig. 11c": unfair("cyclic_g3"),
        "the baselines in Fig. 11c": judge.spoiling_helps(tables["cyclic_g3"]),
        "the value in Fig. 12": unfair("cyclic_g2_ratio_500"),
        "the baselines in Fig. 12": judge.spoiling_helps(tables["cyclic_g2_ratio_500"]),
    }


def page(games: Mapping[str, Facts], tables: Mapping[str, pd.DataFrame]) -> str:
    """Return docs/findings.md."""
    alone = {key: sum(games[n][key] for n in _TYPES_ALONE) for key in ("value", "lower", "upper")}
    verdicts = claims(games, tables)
    template = Path(__file__).with_suffix(".template").read_text(encoding="utf-8")
    return template.format(
        **{name: _of_game(game) for name, game in {**games, "types_alone": alone}.items()},
        baselines={name: _of_table(table) for name, table in tables.items()},
        verdict={claim: verdict.value for claim, verdict in verdicts.items()},
        summary=_summary(verdicts),
    )


def _summary(verdicts: Mapping[str, Verdict]) -> str:
    def named(wanted: Verdict) -> str:
        return "; ".join(claim for claim in verdicts if verdicts[claim] is wanted) or "none"

    holding = list(verdicts.values()).count(Verdict.HOLDS)
    return (
        f"- **Hold:** {holding} of the {len(verdicts)}.\n"
        f"- **Differ:** {named(Verdict.DIFFERS)}.\n"
        f"- **Undecided:** {named(Verdict.UNDECIDED)}."
    )


def _of_game(game: Facts) -> dict[str, Any]:
    zero = "contains 0" if game["lower"] <= 0 <= game["upper"] else "excludes 0"
    return {
        **game,
        **(_of_certificate(*game["certified"]) if "certified" in game else {}),
        "found": f"{game['value']:z.3f}, proved in {interval(game['lower'], game['upper'], 3)}",
        "as_fig_9": _AS_FIG_9[judge.is_worth(game, _FIG_9)],
        "zero": zero + ("; the game is symmetric" if game.get("symmetric") else ""),
    }


def _of_certificate(lower: str, upper: str) -> dict[str, str]:
    verdict = judge.is_worth({"lower": Fraction(lower), "upper": Fraction(upper)}, _FIG_9)
    return {"exactly": f"[{lower}, {upper}]", "exactly_as_fig_9": _AS_FIG_9[verdict]}


def _of_table(table: pd.DataFrame) -> dict[str, Any]:
    def gains(column: str) -> str:
        gain = (table[column] - table.value).where(table.scheme == 1, table.value - table[column])
        return f"{gain.min():z.2f} to {gain.max():z.2f}"

    kept = judge.spoiling_helps(table, "kept_")
    return {
        "draws": f"{table.draws.sum():,}",
        "side": _SIDE[judge.spoiling_helps(table)],
        "responding": gains("median"),
        "kept": gains("kept_median") + (f", {_SIDE[kept]}" if kept is Verdict.DIFFERS else ""),
    }


if __name__ == "__main__":
    write_atomically("docs/findings.md", page(*evidence(Path())).encode())

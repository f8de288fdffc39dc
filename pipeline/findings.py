"""Fill the findings page with the metrics and tables: `python -m pipeline.findings`."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from blotto_core.files.text import write_atomically
from blotto_core.model.result import interval


def page(root: Path) -> str:
    """Return docs/findings.md. Each verdict in the template is one of these words, computed."""
    games = {path.stem: json.loads(path.read_text()) for path in (root / "metrics").glob("*.json")}
    del games["random_starts"]
    alone = [
        games[name] for name in ("homogeneous_g2", "reading_type_2_alone", "reading_type_3_alone")
    ]
    games["types_alone"] = {
        key: sum(game[key] for game in alone) for key in ("value", "lower", "upper")
    }
    tables = {path.stem: pd.read_csv(path) for path in (root / "tables/baselines").glob("*.csv")}
    fields = {name: _of_game(game) for name, game in games.items()}
    template = (root / "pipeline/findings.template").read_text(encoding="utf-8")
    return template.format(**fields, baselines={name: _of_table(t) for name, t in tables.items()})


def _of_game(game: dict[str, Any]) -> dict[str, Any]:
    def holds(value: float) -> bool:
        return bool(game["lower"] <= value <= game["upper"])

    return {
        "found": f"{game['value']:z.3f}, proved in {interval(game['lower'], game['upper'], 3)}",
        "rounds": game.get("rounds"),
        "status": game.get("status"),
        # The paper prints two decimals.
        "as_fig_9": "ruled out" if game["lower"] > -0.525 or game["upper"] < -0.535 else "possible",
        "zero": "contains 0" if holds(0) else "excludes 0",
    }


def _of_table(table: pd.DataFrame) -> dict[str, Any]:
    first, second = table[table.scheme == 1], table[table.scheme == 2]
    # The tables keep nine digits.
    sound = (first.least >= first.lower - 1e-8).all() and (second.most <= second.upper + 1e-8).all()
    beyond = (first.least > first.upper).all() and (second.most < second.lower).all()
    kept = (first.kept_least >= first.lower - 1e-8).all() and (
        second.kept_most <= second.upper + 1e-8
    ).all()
    shift = pd.concat([first.kept_median - first.value, second.value - second.kept_median])
    return {
        "draws": f"{table.draws.sum():,}",
        "side": "all beyond the proved interval"
        if beyond
        else "all on the right side, to within the gap"
        if sound
        else "SOME ON THE WRONG SIDE",
        "kept": f"{shift.min():z.2f} to {shift.max():z.2f}"
        + ("" if kept else ", SOME ON THE WRONG SIDE"),
    }


if __name__ == "__main__":
    write_atomically("docs/findings.md", page(Path()).encode())

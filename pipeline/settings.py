"""What the stages share: their settings, and how they write small files for git."""

import json
from pathlib import Path
from typing import Any

import yaml

from blotto_core import Result
from blotto_core.files.text import write_atomically


def settings() -> dict[str, Any]:
    return yaml.safe_load(Path("params.yaml").read_text(encoding="utf-8"))


def facts(result: Result) -> dict[str, Any]:
    """Return what `dvc metrics show` tells of a game."""
    return {
        "value": result.value,
        "lower": result.lower,
        "upper": result.upper,
        "status": result.status,
        "rounds": len(result.history),
        "seconds": round(result.seconds, 2),
    }


def write_metrics(name: str, metrics: dict[str, Any]) -> None:
    write_atomically(f"metrics/{name}.json", (json.dumps(metrics, indent=2) + "\n").encode())


def write_table(name: str, table: Any) -> None:
    text = table.to_csv(index=False, float_format="%.9g", lineterminator="\n")
    write_atomically(f"tables/{name}.csv", text.encode())

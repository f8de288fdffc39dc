"""The settings of every stage."""

from pathlib import Path
from typing import Any

from ruamel.yaml import YAML


def settings(root: Path = Path()) -> dict[str, Any]:
    """Read params.yaml with DVC's own parser. To PyYAML, which reads YAML 1.1, `1e-5` is text."""
    return YAML(typ="safe").load((root / "params.yaml").read_text(encoding="utf-8"))

"""Fail if dvc.lock does not describe the checkout: `python -m pipeline.stale`. It solves nothing.

`dvc status` cannot tell, since a fresh clone lacks results/ and so every stage looks stale. This
runs the two stages that take seconds, and takes the other files of results/ as the lock has them.
"""

import json
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

# These are run, so only their outputs count: a change that leaves those alone needs no new lock.
_RUN = ("pins", "scenarios")
_WRITTEN = tuple(f"results/{name}" for name in _RUN)


def changes(status: dict[str, list[Any]]) -> Iterator[tuple[str, str]]:
    """Yield each stage that `dvc status` has reason to list, and that reason."""
    for stage, entries in status.items():
        for entry in entries:
            if isinstance(entry, str):  # such as "changed command"
                yield stage, entry
                continue
            outputs = entry.get("changed outs", {})
            inputs = {} if stage in _RUN else entry.get("changed deps", {})
            for path in filter(_is_at_hand, inputs | outputs):
                yield stage, f"{path} has changed"


def _is_at_hand(name: str) -> bool:
    """Tell whether a fresh clone has this file, once the quick stages have run."""
    path = Path(name).as_posix()
    return path.startswith(_WRITTEN) or not (path.startswith("results/") or path.endswith(".pdf"))


def mismatches(lock: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield each stage that read another version of a file than its own stage last wrote."""
    stages = lock["stages"]
    written = {out["path"]: out["md5"] for stage in stages.values() for out in stage["outs"]}
    for name, stage in stages.items():
        for read in stage["deps"]:
            if written.get(read["path"], read["md5"]) != read["md5"]:
                yield name, f"{read['path']} was written again after it ran"


def main() -> None:
    stages = yaml.safe_load(Path("dvc.yaml").read_text(encoding="utf-8"))["stages"]
    for name in _RUN:
        _, *arguments = shlex.split(stages[name]["cmd"])
        subprocess.run([sys.executable, *arguments], check=True)
    status = subprocess.check_output([sys.executable, "-m", "dvc", "status", "--json"])
    lock = yaml.safe_load(Path("dvc.lock").read_text(encoding="utf-8"))
    reasons = dict([*mismatches(lock), *changes(json.loads(status))])
    for stage, reason in reasons.items():
        print(f"{stage}: {reason}")
    if reasons:
        sys.exit("dvc.lock is stale: run `make figures`, and commit what it changes")
    print("dvc.lock is up to date")


if __name__ == "__main__":
    main()

"""Pick from requirements.txt the pins that can change an output: `python -m pipeline.pins`."""

import re
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

_NUMBERS = (
    *("numpy", "scipy", "numba", "llvmlite", "networkx", "pandas"),
    *("cvxpy", "highspy", "gurobipy", "cvxopt"),
    *("pyyaml", "ruamel-yaml"),
)
# What each kind of stage uses directly.
USED = {
    "numbers": _NUMBERS,
    "figures": (*_NUMBERS, "matplotlib", "seaborn", "papermill", "ipykernel"),
}


def pins(requirements: str, used: Iterable[str]) -> str:
    """Return the lines that pin these packages, or anything that they need in turn."""
    names = _with_needs(used)
    lines = (line.partition("#")[0].strip() for line in requirements.splitlines())
    return "".join(f"{line}\n" for line in sorted(lines) if _name(line) in names)


def _with_needs(used: Iterable[str]) -> set[str]:
    found, waiting = set(), list(used)
    while waiting:
        name = _name(waiting.pop())
        if name not in found:
            found.add(name)
            waiting += _needs(name)
    return found


def _needs(name: str) -> list[str]:
    try:
        needs = metadata.requires(name) or []
    except metadata.PackageNotFoundError:  # an optional solver, or another platform's package
        return []
    return [need for need in needs if not re.search(r";.*\bextra\b", need)]


def _name(requirement: str) -> str:
    return re.sub(r"[-_.]+", "-", re.split(r"[^\w.-]", requirement)[0]).lower()


def main() -> None:
    requirements = Path("requirements.txt").read_text(encoding="utf-8")
    Path("results/pins").mkdir(parents=True, exist_ok=True)
    for kind, used in USED.items():
        Path(f"results/pins/{kind}.txt").write_bytes(pins(requirements, used).encode())


if __name__ == "__main__":
    main()

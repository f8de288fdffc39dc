"""List the packages and the code that can change an output: `python -m pipeline.pins`.

A stage depends on one of these lists, in place of naming each package and folder itself.
"""

import hashlib
import re
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

_NUMBERS = (
    *("numpy", "scipy", "numba", "llvmlite", "networkx", "pandas"),
    *("cvxpy", "highspy", "gurobipy", "cvxopt"),
    *("pyyaml", "ruamel-yaml", "openpyxl"),
)
# What each kind of stage uses directly.
USED = {
    "numbers": _NUMBERS,
    "figures": (*_NUMBERS, "matplotlib", "seaborn", "papermill", "ipykernel"),
}
# The readers are in neither list. The stage `scenarios` depends on them, and writes out the games
# that they make, so a change to a reader reaches just the stages whose game it changes.
_SOLVING = (
    "blotto_core",
    *(f"blotto_lab/{name}" for name in ("options", "runtime", "compiled", "games", "solvers")),
    *(
        f"blotto_lab/{name}"
        for name in (
            "match",
            "watched",
            "solving",
            "io/writing",
            "io/results",
            "io/position_tables",
        )
    ),
)
_DRAWING = tuple(
    f"blotto_lab/{name}"
    for name in ("__init__", "analysis", "questions", "certificates", "baselines", "plots", "rl")
)
CODE = {
    "numbers": (*_SOLVING, "pipeline/outputs", "pipeline/settings"),
    "figures": (*_SOLVING, *_DRAWING, "blotto_check", "pipeline/notebook", "pipeline/settings"),
}


def sources(kind: str, root: Path = Path()) -> list[Path]:
    """Return the files of the modules and packages that a kind of stage runs."""
    patterns = (name + ending for name in CODE[kind] for ending in (".py", "/**/*.py"))
    return sorted((path for pattern in patterns for path in root.glob(pattern)), key=Path.as_posix)


def pins(requirements: str, used: Iterable[str]) -> str:
    """Return the lines that pin these packages, or anything that they need in turn."""
    names = _with_needs(used)
    lines = (line.partition("#")[0].strip() for line in requirements.splitlines())
    return "".join(f"{line}\n" for line in sorted(lines) if _name(line) in names)


def _with_needs(used: Iterable[str]) -> set[str]:
    found = set()
    waiting = list(used)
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
        digests = {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in sources(kind)}
        code = "".join(f"{path.as_posix()} {digest}\n" for path, digest in digests.items())
        Path(f"results/pins/{kind}.txt").write_bytes((pins(requirements, used) + code).encode())


if __name__ == "__main__":
    main()

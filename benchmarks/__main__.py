"""Run the benchmark, or with case names just those rows; then rewrite docs/benchmarks.md."""

import importlib.util
import json
import os
import platform
import re
import sys
from pathlib import Path
from typing import Any

from . import certificates, match, measure, questions, refusals, report, seeds, watched
from .cases import (
    CASES,
    CLASSIC,
    EXTENDED,
    FIRST,
    LARGER,
    MAPS,
    MATCHES,
    RULES,
    SEEDED,
    SHORT,
    WATCHED,
)

MEASURED = Path("benchmarks/measured.json")
RESPONSES = [
    ("homogeneous_g2", 10, None, 1000),
    ("homogeneous_g2", 100, None, 1000),
    ("grid_10", 300, 0.05, 3),
    ("grid_10", 3000, 0.05, 3),
    ("g2", 300, 0.02, 3),
    ("g2", 3000, 0.02, 3),
]


def side_by_side(name: str) -> dict[str, Any]:
    case = CASES[name]
    gap = case.gap or 1e-3
    # Three times the target, so that a miss is measured too.
    runs = {"auto": _solve(name, "auto", "highs", gap, 3 * case.within if case.gap else SHORT)}
    for solver in ("highs", "gurobi") if importlib.util.find_spec("gurobipy") else ("highs",):
        runs[solver] = _solve(name, "paper", solver, gap, case.paper)
    if case.push:
        runs["push"] = _solve(name, "auto", "highs", *case.push)
    return runs


def on_a_map(name: str) -> dict[str, Any]:
    case = MAPS[name]
    aims = {"auto": (case.gap or 0, 2 * case.within), "push": case.push or ()}
    return {key: _solve(name, "auto", "highs", *aim) for key, aim in aims.items()}


def under_a_rule(name: str) -> dict[str, Any]:
    """Where no gap is required, the solve runs for its whole time."""
    case = (RULES | EXTENDED)[name]
    runs = {"auto": _solve(name, "auto", "highs", case.gap or 1e-3, case.within)}
    if case.push:
        runs["push"] = _solve(name, "auto", "highs", *case.push)
    if name in CLASSIC:
        runs["flow_lp"] = measure.isolated(measure.solve_flow_lp, name)
    return runs


def with_watching(name: str) -> dict[str, Any]:
    """The first row also gets the linear programs."""
    runs = {"auto": measure.isolated(watched.solve, name)}
    if name == next(iter(WATCHED)):
        runs["highs"] = measure.isolated(watched.linear_programs, name)
    print(f"{name}: {runs}", flush=True)
    return runs


def for_the_match(name: str) -> dict[str, Any]:
    """Where no gap is required, the solve runs for its whole time, less 3 % to value its mixes."""
    case = MATCHES[name]
    aim = (case.gap, case.within) if case.gap else (1e-3, 0.97 * case.within)
    runs = {"auto": measure.isolated(match.solve, name, *aim)}
    if case.push:
        runs["push"] = measure.isolated(match.solve, name, *case.push)
    runs["full_matrix"] = measure.isolated(match.full_matrix, name)
    print(f"{name}: {runs}", flush=True)
    return runs


def _solve(name: str, method: str, solver: str, gap: float, limit: float) -> dict[str, Any]:
    run = measure.isolated(measure.solve, name, method, solver, gap, limit)
    proved = run["upper"] - run["lower"]
    print(
        f"{name}, {method}, {solver}: {run['status']}, gap {proved:.3g} in {run['seconds']:.1f} s",
        flush=True,
    )
    return run


def machine() -> str:
    described = Path("/proc/cpuinfo").read_text() if os.path.exists("/proc/cpuinfo") else ""
    model = re.search(r"model name\s*: (.*)", described)
    vectors = " with AVX-512" * ("avx512f" in described)
    processor = model[1] if model else platform.machine()
    return f"{os.cpu_count()} cores of an {processor}{vectors}, Python {platform.python_version()}"


def main(names: list[str]) -> None:
    parts = [*CASES, *MAPS, *RULES, *EXTENDED, *WATCHED, *MATCHES]
    parts += ["questions", "certificates", "seeds", "growth", "first", "refusals", "report"]
    for name in set(names) - set(parts):
        sys.exit(f"no part is named {name}; the parts are {', '.join(parts)}")
    measured = json.loads(MEASURED.read_text()) if names and MEASURED.exists() else {}
    for name in names or parts:
        if name in CASES:
            measured[name] = side_by_side(name)
        elif name in MAPS:
            measured[name] = on_a_map(name)
        elif name in RULES | EXTENDED:
            measured[name] = under_a_rule(name)
        elif name in WATCHED:
            measured[name] = with_watching(name)
        elif name in MATCHES:
            measured[name] = for_the_match(name)
        elif name == "questions":
            measured[name] = {key: measure.isolated(questions.ask, key) for key in questions.ROWS}
        elif name == "certificates":
            measured[name] = {
                n: measure.isolated(certificates.certify, n) for n in certificates.ROWS
            }
        elif name == "seeds":
            measured["seeds"] = {key: seeds.beside_the_release(key) for key in SEEDED}
        elif name == "growth":
            measured["larger"] = {
                key: _solve(key, "auto", "highs", case.gap or 0, case.within)
                for key, case in LARGER.items()
            }
            measured["responses"] = [
                {"game": given[0]} | measure.isolated(measure.respond, *given)
                for given in RESPONSES
            ]
        elif name == "first":
            measured["first"] = {key: measure.first_solve(key) for key in FIRST}
        elif name == "refusals":
            measured["refusals"] = {key: refusals.refusal(key) for key in refusals.FILES}
        if name != "report":
            measured.setdefault("machines", {})[name] = machine()
            rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in measured.items())
            MEASURED.write_text("{\n" + ",\n".join(rows) + "\n}\n")
    report.write(measured)


if __name__ == "__main__":
    main(sys.argv[1:])

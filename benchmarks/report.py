"""From measurements to the tables and the figure of docs/benchmarks.md."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from blotto_core.model.result import interval
from blotto_lab.plots import save
from blotto_lab.plots.history import plain_logarithms
from blotto_lab.plots.style import BLUE, GREEN, INK, RED, Figure, blank, styled

from . import certificates
from .cases import (
    CASES,
    CLASSIC,
    EXTENDED,
    FIRST,
    GAINS,
    HALF,
    LARGER,
    MAPS,
    MATCHES,
    ORDERED,
    RELEASE,
    SEEDED,
    WATCHED,
    Case,
)
from .match import SEARCH_SECONDS
from .questions import MOST_OF_COLD, ROWS
from .refusals import FILES

PAGE = Path("docs/benchmarks.md")
Run = dict[str, Any]
_PARTS: dict[str, Iterable[str]] = {
    "side by side": CASES,
    "five seeds": ["seeds"],
    "real maps": MAPS,
    "the classic game": CLASSIC,
    "battle orders": ORDERED,
    "steps and hidden starts": EXTENDED,
    "watched steps": WATCHED,
    "the match": MATCHES,
    "a planner's questions": ["questions"],
    "exact certificates": ["certificates"],
    "ten times the sites or support": ["growth"],
    "the first solve": ["first"],
    "input past a limit": ["refusals"],
}


def write(measured: dict[str, Any]) -> None:
    """Replace what stands between each pair of marks in the page."""
    text = PAGE.read_text(encoding="utf-8")
    for name, content in sections(measured).items():
        text = re.sub(f"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", rf"\g<1>{content}\n\2", text)
    PAGE.write_text(text, encoding="utf-8")
    save(gap_against_time(measured), "docs/benchmarks.png")


def _machines(by_part: dict[str, str]) -> str:
    """Name the machine of most parts, and then the tables that have rows from any other."""
    [(usual, _), *others] = Counter(by_part.values()).most_common()
    lines = [f"Measured on {usual}."]
    for machine, _ in others:
        parts = {part for part, own in by_part.items() if own == machine}
        tables = (title for title, own in _PARTS.items() if parts.intersection(own))
        lines.append(f"On {machine}: {', '.join(tables)}.")
    return "\n".join(lines)


def sections(measured: dict[str, Any]) -> dict[str, str]:
    rows = {name: measured[name] for name in CASES if name in measured}
    targets = [
        [
            CASES[name].title,
            *_against(runs["auto"], CASES[name].gap, CASES[name].within),
            _peak(runs["auto"]),
            *(_run(runs[s]) if s in runs else "not measured" for s in ("highs", "gurobi")),
            _sooner(runs),
        ]
        for name, runs in rows.items()
    ]
    pushes = [
        [CASES[name].title, *_against(runs["push"], *push), _peak(runs["push"])]
        for name, runs in rows.items()
        if (push := CASES[name].push)
    ]
    larger = [
        [LARGER[name].title, *_against(run, LARGER[name].gap, LARGER[name].within), _peak(run)]
        for name, run in measured.get("larger", {}).items()
    ]
    responses = [
        [
            CASES[run["game"]].title if run["game"] in CASES else "One type, G2",
            str(run["support"]),
            f"{_up(run['gap'])} in {1000 * run['seconds']:.1f} ms",
            _peak(run),
        ]
        for run in measured.get("responses", [])
    ]
    first = [
        [FIRST[name], f"{run['compile_seconds']:.1f} s", f"{run['seconds']:.1f} s"]
        for name, run in measured.get("first", {}).items()
    ]
    refusals = [
        [FILES[name][0], f"{run['seconds']:.2f} s", _peak(run)]
        for name, run in measured.get("refusals", {}).items()
    ]
    target = ["Game", "Target", "Proved", "MB"]
    aims = ["Game", "Target", "Proved", "Aim", "Proved", "MB"]
    return {
        "refusals": _table(["File", "Refused in", "MB"], refusals),
        "machine": _machines(measured["machines"]),
        "targets": _table([*target, "`paper`, HiGHS", "`paper`, Gurobi", "Sooner"], targets),
        "maps": _table(aims, _with_aims(MAPS, measured)),
        "classic": _table([*aims, "Flow LP"], _with_aims(CLASSIC, measured)),
        "ordered": _table(aims, _with_aims(ORDERED, measured)),
        "extended": _table(aims, _with_aims(EXTENDED, measured)),
        "seeds": _seeded(measured.get("seeds", {})),
        "watched": _watched(measured),
        "matches": _matches(measured),
        "questions": _table(
            ["Question", "Answer", "Target", "Time", "Against cold", "MB"],
            [_question(name, run) for name, run in measured.get("questions", {}).items()],
        ),
        "certificates": _table(
            ["Game", "Solve's gap", "Checked", "By", "Writing", "Checking", "File", "Target"],
            [_certificate(name, run) for name, run in measured.get("certificates", {}).items()],
        ),
        "pushes": _table(["Game", "Aim", "Proved", "MB"], pushes),
        "first": _table(["Game", "Compiling", "Solving"], first),
        "larger": _table(target, larger),
        "responses": _table(["Game", "Support", "Proved", "MB"], responses),
    }


def _seeded(measured: dict[str, dict[str, list[Run]]]) -> str:
    """Where both versions reach the gap, the target is half of the release's time."""
    rows = []
    for name, versions in measured.items():
        case = SEEDED[name]
        today, release = (_median(versions[key]) for key in ("today", "release"))
        halved = release["status"] == "converged"
        seconds = HALF * release["seconds"] if halved else case.within
        times = sorted(run["seconds"] for run in versions["today"])
        reached = sum(run["status"] == "converged" for run in versions["today"])
        spread = f"{reached} of {len(times)}, in {times[0]:.3g} to {times[reached - 1]:.3g} s"
        proved = _against(today, case.gap, seconds)
        rows.append([case.title, *proved, spread if reached else "none", _run(release)])
    return _table(["Game", "Target", "Proved", "Seeds that reach the gap", RELEASE], rows)


def _median(runs: list[Run]) -> Run:
    """Runs that reach the gap are ranked by their time, and the others after them by their gap."""

    def rank(run: Run) -> tuple[bool, float]:
        reached = run["status"] == "converged"
        return not reached, run["seconds"] if reached else run["upper"] - run["lower"]

    return sorted(runs, key=rank)[len(runs) // 2]


def _watched(measured: dict[str, Any]) -> str:
    """One run is held against both the target and the aim."""
    rows = []
    notes = []
    for name, case in WATCHED.items():
        if not (runs := measured.get(name)):
            continue
        run = runs["auto"]
        aim = ""
        if case.push:
            aim = f"{case.push[1]:g} s" + ", **missed**" * (
                "missed" in _against(run, *case.push)[1]
            )
        proved = _against(run, case.gap, case.within)
        size = f"{run['bytes'] / 1e6:.1f}"
        rows.append([case.title, f"{run['positions']:,}", *proved, aim, _peak(run), size])
        if highs := runs.get("highs"):
            seconds = highs["seconds"] * run["positions"] / 2
            ratio = math.floor(seconds / run["seconds"])
            notes.append(
                f"In the first game, one HiGHS program for a position's whole matrix takes "
                f"{1000 * highs['seconds']:.1f} ms, over {highs['sample']:,} random positions,\n"
                f"and gives our values to within {highs['difference']:.0e}. All of them would take "
                f"{seconds:.0f} s on two cores: {ratio} times as long."
            )
    header = ["Game", "Positions", "Target", "Proved", "Aim", "MB", "Result, MB"]
    return "\n\n".join([_table(header, rows), *notes])


def _matches(measured: dict[str, Any]) -> str:
    rows = []
    notes = []
    for name, case in MATCHES.items():
        if not (runs := measured.get(name)):
            continue
        run = runs["auto"]
        row = [case.title, *_against(run, case.gap, case.within)]
        row += _against(runs["push"], *case.push) if case.push else ["", ""]
        sizes = " x ".join(
            f"{n:,}" if n < 1e6 else f"{n:.1e}" for n in runs["full_matrix"]["sizes"]
        )
        row += [_peak(run, runs.get("push", run)), sizes, _baseline(runs["full_matrix"], run, 1)]
        rows.append(row)
        if gains := run.get("gains"):
            target, aim = (f"{n:g}" + " (**missed**)" * (sum(gains) >= n) for n in GAINS)
            notes.append(
                f"In the last game the mixes have up to {run['support']:,} allocations. A second "
                f"annealing, with code of its own and {SEARCH_SECONDS} s for each side,\ngains "
                f"{gains[0]:.4f} against one and {gains[1]:.4f} against the other. That is "
                f"{sum(gains):.4f} in all, where the target is {target} and the aim {aim}.\n"
                f"The solve's own estimate is {np.ptp(run['estimate']):.4f}."
            )
    header = ["Game", "Target", "Proved", "Aim", "Proved", "MB", "Full matrix", "Its LP"]
    return "\n\n".join([_table(header, rows), *notes])


def _with_aims(cases: dict[str, Case], measured: dict[str, Any]) -> list[list[str]]:
    """Gaps on three sites are absolute, and the others in % of the weight."""
    rows = []
    for name, case in cases.items():
        if runs := measured.get(name):
            percent = runs["auto"]["weight"] > 3
            row = [case.title, *_against(runs["auto"], case.gap, case.within, percent)]
            row += _against(runs["push"], *case.push, percent) if case.push else ["", ""]
            row.append(_peak(runs["auto"], runs.get("push", runs["auto"])))
            if "flow_lp" in runs:
                row.append(_baseline(runs["flow_lp"], runs["auto"], runs["auto"]["weight"]))
            rows.append(row)
    return rows


def _against(run: Run, gap: float | None, seconds: float, percent: bool = False) -> list[str]:
    """Return a target and what was proved. Without a target, nothing is met or missed."""
    scale = 100 / run["weight"] if percent else 1
    unit = " %" if percent else ""
    proved = _run(run | {"lower": scale * run["lower"], "upper": scale * run["upper"]}, unit)
    if gap is None:
        return ["none", proved]
    met = run["status"] == "converged" and run["seconds"] <= seconds
    target = f"{scale * gap:.3g}{unit} in {seconds:.3g} s"
    return [target, proved if met else f"{proved}, **missed**"]


def _peak(*runs: Run) -> str:
    return str(max(run["megabytes"] for run in runs))


def _baseline(run: Run, ours: Run, weight: float) -> str:
    if run["status"] == "too_large":
        return "does not fit"
    ending = {"memory": "out of memory after", "time_limit": "no answer in"}.get(run["status"])
    if not ending:
        leeway = 1e-6 * weight  # the solver's tolerance
        agrees = ours["lower"] - leeway <= run["value"] <= ours["upper"] + leeway
        ending = f"a value {'within' if agrees else 'outside'} our bounds in"
    return f"{ending} {run['seconds']:.0f} s, {run['megabytes']} MB"


def _question(name: str, run: Run) -> list[str]:
    row = ROWS[name]
    taken = f"{run['seconds']:.1f} s" + ", **missed**" * (run["seconds"] >= row.within)
    cold = ""
    if "cold" in run:
        ratio = run["seconds"] / run["cold"]
        cold = f"{ratio:.2f} of {run['cold']:.1f} s" + ", **missed**" * (ratio > MOST_OF_COLD)
    return [row.title, run["answer"], f"{row.within:g} s", taken, cold, _peak(run)]


def _certificate(name: str, run: Run) -> list[str]:
    row = certificates.ROWS[name]
    gap = run["upper"] - run["lower"]
    target = ""
    if row.within:
        aim = f"a gap of {row.widest:g}" if row.widest < math.inf else f"above {row.lower:g}"
        soon = run["writing"] + run["checking"] < row.within
        met = soon and run["lower"] > row.lower and gap <= row.widest
        target = f"{aim} in {row.within:g} s" + ", **missed**" * (not met)
    checked = f"{interval(run['lower'], run['upper'], 3)}, gap {_up(gap) if gap else 0}"
    times = (f"{run[key]:.1f} s" for key in ("writing", "checking"))
    reasons = " and ".join(dict.fromkeys(run["reasons"]))
    size = f"{run['bytes'] / 1e6:.2f} MB"
    return [row.title, _up(run["solved"]), checked, reasons, *times, size, target]


def _up(gap: float) -> str:
    """Three digits, rounded up, so that the printed gap is proved too."""
    unit = 10 ** (math.floor(math.log10(gap)) - 2)
    return f"{math.ceil(gap / unit) * unit:.3g}"


def _run(run: Run, unit: str = "") -> str:
    seconds = f"{run['seconds']:.3g}" if run["seconds"] >= 1 else f"{run['seconds']:.2f}"
    ending = {"licence": " (licence)", "stalled": " (stalled)"}.get(run["status"], "")
    return f"{_up(run['upper'] - run['lower'])}{unit} in {seconds} s{ending}"


def _sooner(runs: dict[str, Run]) -> str:
    """Divide each solver's time by what `auto` needed for the same gap, and give the least."""
    ratios = [
        run["seconds"] / seconds
        for run in (runs[solver] for solver in ("highs", "gurobi") if solver in runs)
        for seconds in [t for t, gap in runs["auto"]["trace"] if gap <= run["trace"][-1][1]][:1]
    ]
    return f"{math.floor(min(ratios))} times" if ratios else ""


def _table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


@styled
def gap_against_time(measured: dict[str, Any]) -> Figure:
    figure = blank(11, 7.5)
    looks = {
        "auto": ("auto", GREEN, "-"),
        "push": ("auto, to a smaller gap", GREEN, ":"),
        "highs": ("paper, HiGHS", RED, "-"),
        "gurobi": ("paper, Gurobi", BLUE, "--"),
    }
    handles = {}
    for axes, (name, case) in zip(figure.subplots(3, 4).ravel(), CASES.items(), strict=True):
        for key, run in measured.get(name, {}).items():
            label, colour, dashes = looks[key]
            seconds, gaps = np.array(run["trace"]).T
            marks = {"marker": "o", "ms": 3, "markevery": [-1]}
            [handles[label]] = axes.step(
                seconds, gaps, where="post", color=colour, ls=dashes, **marks
            )
        if case.gap:
            handles["target"] = axes.axhline(case.gap, color=INK, lw=0.6)
        axes.set(title=case.title, xscale="log", yscale="log")
        plain_logarithms(axes.xaxis)
        plain_logarithms(axes.yaxis)
    figure.supxlabel("seconds")
    figure.supylabel("proved gap")
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=5)
    return figure

"""Many games at once, on local processes or a Dask cluster, with a table and stored results."""

import contextlib
import dataclasses
import hashlib
import itertools
import json
import re
import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from blotto_core.model import Game, InputError, Result, checks

from ..io.exports import save_table
from ..io.rescue import save_or_rescue
from ..io.results import document_of, load_result, result_from, save_result
from ..io.scenarios import game_from, load_scenario
from ..io.text import PathLike, require_writable
from ..io.writing import scenario_of
from ..options import OF_ROBOTS, VARIED
from ..runtime.progress import progress_bar
from ..runtime.workers import on_cluster, on_processes
from ..solvers.presolve.sites import Presolve
from ..solving import check_options, solve
from ..solving.interrupts import InterruptWarning
from ..solving.objectives import methods_for

if TYPE_CHECKING:
    import pandas as pd

_FACTS = ("status", "value", "lower", "upper", "gap", "rounds", "seconds", "file", "error")
_PENDING = {"status": "pending", "file": "", "error": ""}


class _Job(NamedTuple):
    rows: list[dict[str, Any]]  # of the table; equal games share one job
    scenario: dict[str, Any]
    options: dict[str, Any]
    rules: tuple[Any, ...]  # the robots and the contest: a worker learns a user's own from these
    type_names: Sequence[str]  # which the scenario has only if they were declared


def sweep(
    scenarios: Game | PathLike | Sequence[Game | PathLike],
    folder: PathLike,
    *,
    vary: Mapping[str, Sequence[Any]] | None = None,
    seeds: Sequence[int] = (0,),
    gap: float | None = None,
    time_limit: float | None = None,
    max_rounds: int | None = None,
    method: str = "auto",
    solver: str = "highs",
    workers: int | None = None,
    cluster: Any = None,
    progress: bool = True,
) -> "pd.DataFrame":
    """Solve every combination of scenario, varied value and seed; return a row for each.

    Results go into `folder` as they finish, and the table into its `sweep.csv`. A result that is
    there already, for the same game and options, is not solved again. A game that fails gets the
    status `failed` and its `error`; after Ctrl-C, the unfinished ones get `pending`, and it
    issues an `InterruptWarning`.

    Parameters
    ----------
    vary : mapping, optional
        Lists of values for any of threshold, ratios, strengths, duels, weights, red, blue, stay,
        whole, contest, head_start, limits, steps, red_cases, blue_cases, watched and objective. A
        single number for ratios stands for all three.
    workers : int, optional
        Local processes. Each solve uses two threads, so the default is half the cores.
    cluster : dask Client or address, optional
        Solve there instead. The workers need this package, but none of your files.
    """
    import pandas as pd

    single = isinstance(scenarios, Game | str | Path)
    sources = [scenarios] if single else checks.listed(scenarios, "scenarios")
    grid = {checks.choice(key, "a varied parameter", VARIED): v for key, v in (vary or {}).items()}
    grid = {key: checks.listed(values, f"the values of {key}") for key, values in grid.items()}
    seeds = [checks.integer(seed, "each seed") for seed in checks.listed(seeds, "seeds")]
    if not (sources and seeds and all(grid.values())):
        raise InputError("a sweep needs at least one scenario, one seed and one of each value")
    check_options(gap, time_limit, 0, method, solver)
    if workers is not None and cluster is not None:
        raise InputError("give either workers or a cluster, not both")
    options = {
        "gap": gap and float(gap),
        "time_limit": time_limit and float(time_limit),
        "max_rounds": None if max_rounds is None else checks.integer(max_rounds, "max_rounds", 1),
        "method": method,
        "solver": solver,
    }
    local = cluster is None
    count = None if workers is None else checks.integer(workers, "workers", 1)
    require_writable(Path(folder) / "sweep.csv")
    rows, jobs = _plan(sources, grid, seeds, options)
    waiting = {name: job for name, job in jobs.items() if not _reuse(job, Path(folder) / name)}
    tasks = {name: (job.scenario, job.options, job.rules) for name, job in waiting.items()}
    outcomes = on_processes(_solve, tasks, count) if local else on_cluster(_solve, tasks, cluster)
    bar = progress_bar(progress, total=len(tasks), unit="game")
    interrupted = False
    try:
        with contextlib.closing(outcomes), bar:
            for name, outcome in outcomes:
                _store(waiting[name], Path(folder) / name, outcome)
                bar.update()
    except KeyboardInterrupt:
        interrupted = True
    table = pd.DataFrame(rows, columns=["scenario", *grid, "seed", *_FACTS])
    table = table.astype({"rounds": "Int64"})
    save_or_rescue(partial(save_table, table), Path(folder) / "sweep.csv")
    if interrupted:
        pending = (table.status == "pending").sum()
        message = f"an interrupt cut the sweep short, with {pending} of {len(table)} games pending"
        warnings.warn(InterruptWarning(message, table), stacklevel=2)
    return table


def _plan(
    sources: list[Any], grid: Mapping[str, Any], seeds: list[int], options: dict[str, Any]
) -> tuple[list[dict[str, Any]], dict[str, _Job]]:
    """Return the table's rows, and the jobs under file names that their contents determine."""
    rows = []
    jobs: dict[str, _Job] = {}
    for number, source in enumerate(sources, 1):
        if not isinstance(source, Game | str | Path):
            raise InputError(f"a scenario must be a Game or a path, not {source!r:.60}")
        title = (source.name or f"game {number}") if isinstance(source, Game) else Path(source).stem
        base = None
        for values, seed in itertools.product(itertools.product(*grid.values()), seeds):
            changes = dict(zip(grid, values, strict=True))
            row = {"scenario": title, **changes, "seed": seed} | _PENDING
            rows.append(row)
            try:
                base = base or (source if isinstance(source, Game) else load_scenario(source))
                game = _varied(base, changes, grid.get("contest", []))
                rules = game.robots, game.contest
                job = _Job(
                    [], scenario_of(game), options | {"seed": seed}, rules, game.robots.names
                )
            except InputError as error:
                row.update(status="failed", error=str(error))
                continue
            digest = hashlib.sha256(json.dumps(job[:3], sort_keys=True).encode()).hexdigest()
            stem = re.sub(r"[^\w-]+", "_", base.name or "game", flags=re.ASCII)[:40].strip("_-")
            jobs.setdefault(f"{stem}-{digest[:12]}.json".lstrip("-"), job).rows.append(row)
    return rows, jobs


def _varied(game: Game, changes: Mapping[str, Any], contests: list[Any]) -> Game:
    changes = dict(changes)
    robots = game.robots
    for key in sorted(changes.keys() & {*OF_ROBOTS}):
        if key not in vars(game.robots):
            raise InputError(f"{game.robots.kind} robots have no {key}")
        value = changes.pop(key)
        alike = key == "ratios" and not checks.is_list(value)
        robots = dataclasses.replace(robots, **{key: [value] * 3 if alike else value})
    if changes.get("contest", "margin") != "margin" and "margin" in contests:
        changes.pop("threshold", None)  # which is for the other rows
    return game.replace(**changes, robots=robots)


def _solve(scenario: dict[str, Any], options: dict[str, Any], rules: Any) -> dict[str, Any]:
    return document_of(solve(game_from(scenario, None), progress=False, **options))


def _reuse(job: _Job, path: Path) -> bool:
    try:
        result = load_result(path)
    except InputError:
        return False
    # An earlier release may have been content with a wider default gap.
    by_default = job.options["gap"] is None and result.status == "converged"
    blind = by_default and not result.game.watched
    lax = blind and result.gap > methods_for(Presolve(result.game)).default_gap()
    finished = result.status not in ("interrupted", "running") and not lax
    if finished:
        _record(job, path, result)
    return finished


def _store(job: _Job, path: Path, outcome: Any) -> None:
    try:
        if isinstance(outcome, BaseException):
            raise InputError(f"{type(outcome).__name__}: {outcome}")
        result = result_from(outcome | {"type_names": job.type_names})
        save_or_rescue(partial(save_result, result), path)
    except InputError as error:
        for row in job.rows:
            row.update(status="failed", error=str(error).removeprefix("InputError: "))
    else:
        _record(job, path, result)


def _record(job: _Job, path: Path, result: Result) -> None:
    facts = {key: getattr(result, key) for key in _FACTS if hasattr(result, key)}
    for row in job.rows:
        row.update(facts, rounds=len(result.history), file=path.name)

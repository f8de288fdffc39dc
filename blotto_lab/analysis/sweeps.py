"""Many games at once, on local processes or a Dask cluster, with a table and stored results."""

import collections
import contextlib
import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from blotto_core.model import Game, InputError, Result, checks

from ..io.exports import save_table
from ..io.rescue import save_or_rescue
from ..io.results import document_of, load_result, result_from, save_result
from ..io.scenarios import game_from
from ..io.text import PathLike, require_writable
from ..runtime.progress import progress_bar
from ..runtime.workers import on_cluster, on_processes
from ..solvers.presolve.sites import Presolve
from ..solving import check_options, solve
from ..solving.interrupts import InterruptWarning
from ..solving.objectives import methods_for
from ..solving.similar import shares_sites
from .sweep_jobs import FACTS, Job, Source, checked_grid, planned

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    scenarios: Source | Sequence[Source],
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
    cold: bool = False,
) -> "pd.DataFrame":
    """Solve every combination of scenario, varied value and seed; return a row for each.

    Results go into `folder` as they finish, and the table into its `sweep.csv`. A result that is
    there already, for the same game and options, is not solved again. A game that fails gets the
    status `failed` and its `error`; after Ctrl-C, the unfinished ones get `pending`, and it
    issues an `InterruptWarning`.

    Parameters
    ----------
    scenarios : game, path or function, or a list of them
        A function builds a game from the varied values, which it takes as keyword arguments.
    vary : mapping, optional
        Lists of values for any of threshold, ratios, strengths, duels, weights, red, blue, stay,
        whole, contest, head_start, limits, steps, red_cases, blue_cases, watched and objective. A
        single number for ratios stands for all three. For a function, the keys are its own.
    workers : int, optional
        Local processes. Each solve uses two threads, so the default is half the cores.
    cluster : dask Client or address, optional
        Solve there instead. The workers need this package, but none of your files.
    cold : bool
        Solve each game afresh. Otherwise it starts from the mixes of an earlier one of its scenario
        and seed, except under `max_rounds` or the method `paper`.
    """
    import pandas as pd

    single = isinstance(scenarios, Game | str | Path) or callable(scenarios)
    sources = [scenarios] if single else checks.listed(scenarios, "scenarios")
    grid = checked_grid(vary or {}, sources)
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
    warm = not checks.flag(cold, "cold") and max_rounds is None and method == "auto"
    rows, jobs = planned(sources, grid, seeds, options, warm)
    waiting = {name: job for name, job in jobs.items() if not _reuse(job, Path(folder) / name)}
    after = collections.defaultdict(list)  # the jobs that wait for each, or for none
    for name, job in waiting.items():
        after[job.parent if job.parent in waiting else None].append(name)
    tasks = {name: _task(jobs, name, Path(folder)) for name in after[None]}
    outcomes = on_processes(_solve, tasks, count) if local else on_cluster(_solve, tasks, cluster)
    bar = progress_bar(progress, total=len(waiting), unit="game")
    interrupted = False
    try:
        with contextlib.closing(outcomes), bar:
            for name, outcome in outcomes:
                _store(waiting[name], Path(folder) / name, outcome)
                tasks[name] = ()  # which frees its parent's mixes
                tasks |= {child: _task(jobs, child, Path(folder)) for child in after[name]}
                bar.update()
    except KeyboardInterrupt:
        interrupted = True
    table = pd.DataFrame(rows, columns=["scenario", *grid, "seed", *FACTS])
    table = table.astype({"rounds": "Int64"})
    save_or_rescue(partial(save_table, table), Path(folder) / "sweep.csv")
    if interrupted:
        pending = (table.status == "pending").sum()
        message = f"an interrupt cut the sweep short, with {pending} of {len(table)} games pending"
        warnings.warn(InterruptWarning(message, table), stacklevel=2)
    return table


def _task(jobs: Mapping[str, Job], name: str, folder: Path) -> tuple:
    """The parent's result is read from its file, so it is the same whenever that was solved."""
    job = jobs[name]
    if job.parent:
        with contextlib.suppress(InputError):  # it failed
            parent = document_of(load_result(folder / job.parent))
            return job.scenario, job.options, job.rules + jobs[job.parent].rules, parent
    return job.scenario, job.options, job.rules, None


def _solve(
    scenario: dict[str, Any], options: dict[str, Any], rules: Any, parent: dict[str, Any] | None
) -> dict[str, Any]:
    game = game_from(scenario, None)
    similar = result_from(parent) if parent else None
    if similar and not shares_sites(game, similar.game):
        similar = None
    return document_of(solve(game, progress=False, start_from=similar, **options))


def _reuse(job: Job, path: Path) -> bool:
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


def _store(job: Job, path: Path, outcome: Any) -> None:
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


def _record(job: Job, path: Path, result: Result) -> None:
    facts = {key: getattr(result, key) for key in FACTS if hasattr(result, key)}
    for row in job.rows:
        row.update(facts, rounds=len(result.history), file=path.name)
